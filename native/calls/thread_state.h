// What the addon keeps for one JavaScript thread, from its first connection until it ends.
#pragma once

#include <node_api.h>

#include <memory>
#include <vector>

#include "objects/members.h"
#include "protocol.h"
#include "threads/doorbell.h"

namespace dwcas {

class ThreadState;

struct Client;

// The first client of each of the first threads, by thread id. Only that thread uses its entry.
inline constexpr uint32_t kLanes = 64;
inline std::array<Client*, kLanes> lanes{};

// One copy of the facade. A thread has several if the package is bundled twice or loaded into
// several realms.
struct Client {
  Client(napi_env env, ThreadState& owner);

  Exchange exchange{};
  Members members;
  ThreadState& thread;
  napi_ref listener = nullptr;  // Weak, so that a realm that is done with can be collected.
  uint32_t lane = kLanes;
  bool waiting = false;
};

class ThreadState final : Doorbell::Resident {
 public:
  // Creates it on first use: kOk, kFull past the limit on threads, or kOutOfMemory.
  static Status of(napi_env env, bool use_libuv, ThreadState*& state);

  // `listener` is called whenever the thread's event loop is woken.
  Client& connect(napi_value listener);

  // The event loop is kept alive while any client is waiting.
  void set_waiting(Client& client, bool waiting);

  [[nodiscard]] uint32_t id() const { return id_; }

 private:
  explicit ThreadState(napi_env env) : env_(env) {}

  void answer() override;
  void end() override;
  void call_listener(const Client& client);

  napi_env env_;
  uint32_t id_ = 0;
  Doorbell* doorbell_ = nullptr;
  std::vector<std::unique_ptr<Client>> clients_;
  uint32_t waiting_clients_ = 0;
};

}  // namespace dwcas
