#include "calls/thread_state.h"

#include "threads/thread_table.h"

namespace dwcas {

Client::Client(napi_env env, ThreadState& owner) : members(env, owner.id()), thread(owner) {}

Status ThreadState::of(napi_env env, bool use_libuv, ThreadState*& state) {
  void* known = nullptr;
  napi_get_instance_data(env, &known);
  state = static_cast<ThreadState*>(known);
  if (state != nullptr) return Status::kOk;

  std::unique_ptr<ThreadState> fresh(new ThreadState(env));
  ThreadTable& table = ThreadTable::instance();
  const auto id = table.enter();
  if (!id) return Status::kFull;
  fresh->id_ = *id;
  fresh->doorbell_ = Doorbell::open(env, use_libuv, *fresh);
  if (fresh->doorbell_ == nullptr) {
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

void ThreadState::answer() {
  napi_handle_scope scope = nullptr;
  if (napi_open_handle_scope(env_, &scope) != napi_ok) return;
  // NOLINTNEXTLINE(modernize-loop-convert): a listener may connect another client.
  for (size_t i = 0; i < clients_.size(); ++i) {
    if (clients_[i]->waiting) call_listener(*clients_[i]);
  }
  napi_close_handle_scope(env_, scope);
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

void ThreadState::end() {
  for (const auto& client : clients_) napi_delete_reference(env_, client->listener);
  clients_.clear();
  ThreadTable::instance().exit(id_);
  delete this;
}

}  // namespace dwcas
