#include "threads/doorbell.h"

#include <atomic>
#include <cstddef>
#include <memory>
#include <vector>

#include "os/os.h"

namespace dwcas {
namespace {

// Looked up at run time, so that one binary also loads where libuv is absent. All of it is in
// libuv 1's stable ABI, and handles are opaque here.
struct Libuv {
  using Callback = void (*)(void* handle);

  enum Kind { kAsync = 1, kIdle = 6, kTimer = 13 };  // As uv_handle_type.

  template <class Function>
  Function* find(const char* name) {
    void* address = os::find_host_function(name);
    complete = complete && address != nullptr;
    return reinterpret_cast<Function*>(address);
  }

  bool complete = true;
  size_t (*handle_size)(int) = find<size_t(int)>("uv_handle_size");
  void (*set_data)(void*, void*) = find<void(void*, void*)>("uv_handle_set_data");
  void* (*get_data)(const void*) = find<void*(const void*)>("uv_handle_get_data");
  int (*async_init)(void*, void*, Callback) = find<int(void*, void*, Callback)>("uv_async_init");
  int (*async_send)(void*) = find<int(void*)>("uv_async_send");
  int (*idle_init)(void*, void*) = find<int(void*, void*)>("uv_idle_init");
  int (*idle_start)(void*, Callback) = find<int(void*, Callback)>("uv_idle_start");
  int (*idle_stop)(void*) = find<int(void*)>("uv_idle_stop");
  int (*timer_init)(void*, void*) = find<int(void*, void*)>("uv_timer_init");
  int (*timer_start)(void*, Callback, uint64_t,
                     uint64_t) = find<int(void*, Callback, uint64_t, uint64_t)>("uv_timer_start");
  void (*ref)(void*) = find<void(void*)>("uv_ref");
  void (*unref)(void*) = find<void(void*)>("uv_unref");
  void (*close)(void*, Callback) = find<void(void*, Callback)>("uv_close");
};

const Libuv& libuv() {
  static const Libuv functions;
  return functions;
}

class LibuvDoorbell final : public Doorbell {
 public:
  explicit LibuvDoorbell(Listener& listener)
      : async_(room_for(Libuv::kAsync)),
        idle_(room_for(Libuv::kIdle)),
        timer_(room_for(Libuv::kTimer)),
        listener_(listener) {}

  // The hook is asynchronous because the loop must turn once more to close the handles.
  bool start(napi_env env) {
    uv_loop_s* loop = nullptr;
    if (napi_get_uv_event_loop(env, &loop) != napi_ok ||
        napi_add_async_cleanup_hook(env, end, this, &hook_) != napi_ok) {
      return false;
    }
    if (libuv().async_init(loop, async_.data(), rung) != 0) {
      napi_remove_async_cleanup_hook(hook_);
      return false;
    }
    libuv().idle_init(loop, idle_.data());
    libuv().timer_init(loop, timer_.data());
    for (Handle* handle : {&async_, &idle_, &timer_}) {
      libuv().set_data(handle->data(), this);
      libuv().unref(handle->data());
      ++open_handles_;
    }
    return true;
  }

  // Before 1.53, libuv may merge two rings without ordering what preceded the second.
  void ring() override {
    std::atomic_thread_fence(std::memory_order_seq_cst);
    libuv().async_send(async_.data());
  }

  void keep_alive(bool keep) override { (keep ? libuv().ref : libuv().unref)(async_.data()); }

  [[nodiscard]] bool can_schedule() const override { return true; }

  void poll(bool on) override {
    if (on) {
      libuv().idle_start(idle_.data(), [](void* handle) { owner(handle).listener_.on_poll(); });
    } else {
      libuv().idle_stop(idle_.data());
    }
  }

  void start_timer(std::chrono::milliseconds delay) override {
    libuv().timer_start(
        timer_.data(), [](void* handle) { owner(handle).listener_.on_timer(); }, delay.count(), 0);
  }

 private:
  using Handle = std::vector<std::max_align_t>;

  static size_t room_for(Libuv::Kind kind) {
    return libuv().handle_size(kind) / sizeof(std::max_align_t) + 1;
  }

  static LibuvDoorbell& owner(void* handle) {
    return *static_cast<LibuvDoorbell*>(libuv().get_data(handle));
  }

  static void rung(void* handle) {
    std::atomic_thread_fence(std::memory_order_seq_cst);  // Paired with the one in ring().
    owner(handle).listener_.on_ring();
  }

  static void end(napi_async_cleanup_hook_handle /*hook*/, void* context) {
    auto* doorbell = static_cast<LibuvDoorbell*>(context);
    doorbell->listener_.on_thread_end();
    for (Handle* handle : {&doorbell->async_, &doorbell->idle_, &doorbell->timer_}) {
      libuv().close(handle->data(), closed);
    }
  }

  static void closed(void* handle) {
    if (--owner(handle).open_handles_ != 0) return;
    const std::unique_ptr<LibuvDoorbell> self(&owner(handle));
    napi_remove_async_cleanup_hook(self->hook_);
  }

  Handle async_;
  Handle idle_;
  Handle timer_;
  int open_handles_ = 0;
  Listener& listener_;
  napi_async_cleanup_hook_handle hook_ = nullptr;
};

class PortableDoorbell final : public Doorbell {
 public:
  explicit PortableDoorbell(Listener& listener) : listener_(listener) {}

  // Hooks run newest first, so this one runs while the function is still whole. It is a plain one,
  // since Deno frees an asynchronous hook twice if it is removed as Node-API requires.
  bool start(napi_env env) {
    env_ = env;
    napi_value name = nullptr;
    if (napi_create_string_latin1(env, "dwcas", NAPI_AUTO_LENGTH, &name) != napi_ok ||
        napi_create_threadsafe_function(env, nullptr, nullptr, name, 0, 1, nullptr, nullptr, this,
                                        rung, &function_) != napi_ok) {
      return false;
    }
    if (napi_add_env_cleanup_hook(env, end, this) == napi_ok) return true;
    napi_release_threadsafe_function(function_, napi_tsfn_abort);
    return false;
  }

  void ring() override { napi_call_threadsafe_function(function_, nullptr, napi_tsfn_nonblocking); }

  void keep_alive(bool keep) override {
    (keep ? napi_ref_threadsafe_function : napi_unref_threadsafe_function)(env_, function_);
  }

 private:
  // Without `live`, the runtime is only emptying its queue.
  static void rung(napi_env live, napi_value /*function*/, void* context, void* /*data*/) {
    if (live != nullptr) static_cast<PortableDoorbell*>(context)->listener_.on_ring();
  }

  static void end(void* context) {
    const std::unique_ptr<PortableDoorbell> self(static_cast<PortableDoorbell*>(context));
    self->listener_.on_thread_end();
    napi_release_threadsafe_function(self->function_, napi_tsfn_abort);
  }

  Listener& listener_;
  napi_env env_ = nullptr;
  napi_threadsafe_function function_ = nullptr;
};

template <class Kind>
Doorbell* start(napi_env env, Doorbell::Listener& listener) {
  auto doorbell = std::make_unique<Kind>(listener);
  if (!doorbell->start(env)) return nullptr;
  doorbell->keep_alive(false);
  return doorbell.release();
}

}  // namespace

Doorbell* Doorbell::open(napi_env env, bool use_libuv, Listener& listener) {
  if (!use_libuv) return start<PortableDoorbell>(env, listener);
  return libuv().complete ? start<LibuvDoorbell>(env, listener) : nullptr;
}

}  // namespace dwcas
