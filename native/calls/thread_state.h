// What the addon keeps for one JavaScript thread, from its first connection until it ends.
#pragma once

#include <node_api.h>

#include <memory>
#include <vector>

#include "generated/exchange.h"
#include "objects/members.h"
#include "threads/doorbell.h"
#include "threads/loop_waits.h"

namespace dwcas {

class ThreadState;

struct Client;

// The first client of each of the first threads, by thread id, for the entry points of direct calls
// in dispatch.h. Only that thread uses its entry.
inline constexpr uint32_t kDirectClients = 64;
inline std::array<Client*, kDirectClients> direct_clients{};

// One copy of the facade. A thread has several if the package is installed or bundled twice,
// reloaded, or loaded into several realms.
struct Client {
  Client(napi_env load, ThreadState& owner);

  Exchange exchange{};
  Members members;
  ThreadState& thread;
  napi_env env;  // Each load of a binary has its own.
  // Weak unless the client is listening, so that a copy that is done with can be collected.
  napi_ref listener = nullptr;
  uint32_t direct_index = kDirectClients;
  uint32_t holders = 0;  // The JavaScript values that point into it. See client_holders.h.
  bool listening = false;
  bool keeps_alive = false;
};

class ThreadState final : Doorbell::Listener {
 public:
  // Creates it on first use: kOk, kTooManyThreads or kOutOfMemory.
  static Status of(napi_env env, bool use_libuv, ThreadState*& state);

  // `listener` is called whenever the thread's event loop is woken, with a string whose code units
  // are the wake keys of the objects that have changed. The thread owns the client.
  std::weak_ptr<Client> connect(napi_env env, napi_value listener);

  // Frees a client that JavaScript can no longer reach, unless it holds a mutex.
  void abandon(Client& client);

  // A client's listener is called only while it is `listening`. The event loop is kept alive while
  // any client asks for that.
  void set_listening(Client& client, bool listening, bool keep_alive);

  Doorbell& doorbell() { return *doorbell_; }
  LoopWaits& loop_waits() { return loop_waits_; }

  [[nodiscard]] uint32_t id() const { return id_; }

 private:
  ThreadState(napi_env env, uv_loop_s* loop) : env_(env), loop_(loop) {}

  static ThreadState* find(napi_env env, uv_loop_s* loop);
  static void unload(void* client);

  void on_ring() override;
  void on_poll() override;
  void on_timer() override;
  void on_thread_end() override;
  void disconnect(Client& client);

  napi_env env_;  // The environment of the first load.
  uv_loop_s* loop_;
  napi_ref global_ = nullptr;
  ThreadState* next_ = nullptr;  // On the same system thread.
  uint32_t id_ = 0;
  Doorbell* doorbell_ = nullptr;
  LoopWaits loop_waits_;
  std::vector<std::shared_ptr<Client>> clients_;
  uint32_t clients_keeping_alive_ = 0;
};

}  // namespace dwcas
