#include "addon/thread_state.h"

#include <new>

#include "addon/thread_table.h"

namespace dwcas {

Client::Client(napi_env env, ThreadState& owner) : attachments(env, owner.id()), thread(owner) {}

Status ThreadState::of(napi_env env, bool use_libuv, ThreadState*& state) {
  void* known = nullptr;
  napi_get_instance_data(env, &known);
  state = static_cast<ThreadState*>(known);
  if (state != nullptr) return Status::kOk;

  ThreadTable& table = ThreadTable::instance();
  const auto id = table.enter();
  if (!id) return Status::kFull;
  std::unique_ptr<ThreadState> fresh(new (std::nothrow) ThreadState(env, *id));
  if (fresh) fresh->doorbell_ = Doorbell::open(env, use_libuv, answer, fresh.get());
  if (!fresh || fresh->doorbell_ == nullptr) {
    table.exit(*id);
    return Status::kOutOfMemory;
  }
  // Hooks run newest first, so this one runs while the doorbell is still whole. Without it the
  // thread could end unnoticed, so it may not begin.
  if (napi_add_async_cleanup_hook(env, end, fresh.get(), nullptr) != napi_ok) {
    fresh->doorbell_->close(nullptr);
    table.exit(*id);
    return Status::kOutOfMemory;
  }
  state = fresh.release();
  table.install(*id, *state->doorbell_);
  napi_set_instance_data(env, state, nullptr, nullptr);
  return Status::kOk;
}

Client& ThreadState::connect(napi_value listener) {
  Client& client = *clients_.emplace_back(std::make_unique<Client>(env_, *this));
  napi_create_reference(env_, listener, 0, &client.listener);
  if (clients_.size() == 1 && id_ < kLanes) {
    client.lane = id_;
    lanes[id_] = &client;
  }
  return client;
}

void ThreadState::set_waiting(Client& client, bool waiting) {
  if (client.waiting == waiting) return;
  client.waiting = waiting;
  waiting_clients_ = waiting ? waiting_clients_ + 1 : waiting_clients_ - 1;
  doorbell_->keep_alive(waiting_clients_ != 0);
}

void ThreadState::answer(void* self) {
  auto& state = *static_cast<ThreadState*>(self);
  napi_handle_scope scope = nullptr;
  if (napi_open_handle_scope(state.env_, &scope) != napi_ok) return;
  // NOLINTNEXTLINE(modernize-loop-convert): a listener may connect another client.
  for (size_t i = 0; i < state.clients_.size(); ++i) {
    if (state.clients_[i]->waiting) state.call_listener(*state.clients_[i]);
  }
  napi_close_handle_scope(state.env_, scope);
}

void ThreadState::call_listener(const Client& client) {
  napi_value listener = nullptr;
  napi_get_reference_value(env_, client.listener, &listener);
  if (listener == nullptr) return;
  // Unlike a plain call, this runs the promise reactions and ticks that the listener queues.
  napi_value result = nullptr;
  if (napi_make_callback(env_, nullptr, listener, listener, 0, nullptr, &result) == napi_ok) return;
  bool thrown = false;
  napi_is_exception_pending(env_, &thrown);
  if (thrown && napi_get_and_clear_last_exception(env_, &result) == napi_ok) {
    napi_fatal_exception(env_, result);  // Refused, harmlessly, if the thread is being terminated.
  }
}

// Runs however the thread ends, and after its last JavaScript.
void ThreadState::end(napi_async_cleanup_hook_handle hook, void* self) {
  const std::unique_ptr<ThreadState> state(static_cast<ThreadState*>(self));
  for (const auto& client : state->clients_) napi_delete_reference(state->env_, client->listener);
  state->clients_.clear();
  ThreadTable::instance().exit(state->id_);
  state->doorbell_->close(hook);
}

}  // namespace dwcas
