#include "calls/thread_state.h"

#include <algorithm>
#include <span>

#include "threads/thread_table.h"

namespace dwcas {
namespace {

// Node-API's instance data would not do, since each load of the binary has its own. It is a list
// because an embedder, such as Electron, may run several Node environments on one system thread.
thread_local ThreadState* states = nullptr;

void call_listener(const Client& client, std::span<const WakeKey> changed) {
  napi_env env = client.env;
  napi_value listener = nullptr;
  napi_get_reference_value(env, client.listener, &listener);
  napi_value keys = nullptr;
  if (listener == nullptr ||
      napi_create_string_utf16(env, changed.data(), changed.size(), &keys) != napi_ok) {
    return;
  }
  // Unlike a plain call, this runs the promise reactions and ticks that the listener queues.
  napi_value result = nullptr;
  if (napi_make_callback(env, nullptr, listener, listener, 1, &keys, &result) == napi_ok) return;
  bool thrown = false;
  napi_is_exception_pending(env, &thrown);
  if (thrown && napi_get_and_clear_last_exception(env, &result) == napi_ok) {
    napi_fatal_exception(env, result);  // Refused, harmlessly, if the thread is being terminated.
  }
}

}  // namespace

Client::Client(napi_env load, ThreadState& owner)
    : members(load, owner.id()), thread(owner), env(load) {}

// All loads in one Node environment see the same loop and global object, whatever realm asked.
ThreadState* ThreadState::find(napi_env env, uv_loop_s* loop) {
  napi_value global = nullptr;
  napi_get_global(env, &global);
  for (ThreadState* state = states; state != nullptr; state = state->next_) {
    if (state->env_ == env) return state;
    if (state->loop_ != loop) continue;
    napi_value known = nullptr;
    bool same = true;  // It stays so on a thread that is being terminated, which cannot compare.
    napi_get_reference_value(state->env_, state->global_, &known);
    napi_strict_equals(env, global, known, &same);
    if (same) return state;
  }
  return nullptr;
}

Status ThreadState::of(napi_env env, bool use_libuv, ThreadState*& state) {
  uv_loop_s* loop = nullptr;
  if (use_libuv) napi_get_uv_event_loop(env, &loop);
  state = find(env, loop);
  if (state != nullptr) return Status::kOk;

  std::unique_ptr<ThreadState> fresh(new ThreadState(env, loop));
  ThreadTable& table = ThreadTable::instance();
  const auto id = table.enter();
  if (!id) return Status::kTooManyThreads;
  fresh->id_ = *id;
  fresh->doorbell_ = Doorbell::open(env, use_libuv, *fresh);
  if (fresh->doorbell_ == nullptr) {
    table.exit(*id);
    return Status::kOutOfMemory;
  }
  state = fresh.release();
  table.install(*id, *state->doorbell_);
  napi_value global = nullptr;
  napi_get_global(env, &global);
  napi_create_reference(env, global, 1, &state->global_);
  state->next_ = std::exchange(states, state);
  return Status::kOk;
}

std::weak_ptr<Client> ThreadState::connect(napi_env env, napi_value listener) {
  // Not make_shared, whose memory would last as long as any weak pointer.
  clients_.emplace_back(std::make_unique<Client>(env, *this));
  Client& client = *clients_.back();
  napi_create_reference(env, listener, 0, &client.listener);
  // A later load's environment is torn down before the doorbell's, and the client must go first.
  if (env != env_) napi_add_env_cleanup_hook(env, unload, &client);
  if (id_ < kDirectClients && direct_clients[id_] == nullptr) {
    client.direct_index = id_;
    direct_clients[id_] = &client;
  }
  return clients_.back();
}

void ThreadState::abandon(Client& client) {
  if (!client.members.sweep_all()) return;
  if (client.env != env_) napi_remove_env_cleanup_hook(client.env, unload, &client);
  disconnect(client);
}

void ThreadState::unload(void* client) {
  auto& ending = *static_cast<Client*>(client);
  ending.thread.disconnect(ending);
}

void ThreadState::disconnect(Client& client) {
  if (client.keeps_alive) --clients_keeping_alive_;
  napi_delete_reference(client.env, client.listener);
  if (client.direct_index < kDirectClients) direct_clients[client.direct_index] = nullptr;
  clients_.erase(std::find_if(clients_.begin(), clients_.end(),
                              [&](const auto& known) { return known.get() == &client; }));
}

void ThreadState::set_listening(Client& client, bool listening, bool keep_alive) {
  if (std::exchange(client.listening, listening) != listening) {
    uint32_t count = 0;
    (listening ? napi_reference_ref : napi_reference_unref)(client.env, client.listener, &count);
  }
  if (std::exchange(client.keeps_alive, keep_alive) != keep_alive) {
    clients_keeping_alive_ = keep_alive ? clients_keeping_alive_ + 1 : clients_keeping_alive_ - 1;
    doorbell_->keep_alive(clients_keeping_alive_ != 0);
  }
}

void ThreadState::on_poll() {
  if (loop_waits_.poll(*doorbell_)) on_ring();
}

void ThreadState::on_timer() {
  loop_waits_.recheck(*doorbell_);
  on_ring();
}

void ThreadState::on_ring() {
  loop_waits_.note_wake_up();
  napi_handle_scope scope = nullptr;
  if (napi_open_handle_scope(env_, &scope) != napi_ok) return;
  std::array<WakeKey, kMaxWakeKeys> changed;
  size_t count = 0;
  doorbell_->changed().drain([&](WakeKey key) { changed[count++] = key; });
  const bool notice = count != 0 && changed[0] == kNoticeKey;
  // Last to first, so that none is missed if a listener's work connects or frees a client.
  for (size_t i = clients_.size(); i-- != 0;) {
    if (i < clients_.size() && (clients_[i]->listening || notice))
      call_listener(*clients_[i], {changed.data(), count});
  }
  napi_close_handle_scope(env_, scope);
}

void ThreadState::on_thread_end() {
  while (!clients_.empty()) {
    Client& client = *clients_.back();
    if (client.env != env_) napi_remove_env_cleanup_hook(client.env, unload, &client);
    disconnect(client);
  }
  napi_delete_reference(env_, global_);
  ThreadState** link = &states;
  while (*link != this) link = &(*link)->next_;
  *link = next_;
  ThreadTable::instance().exit(id_);
  delete this;
}

}  // namespace dwcas
