#include "addon/doorbell.h"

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

  static constexpr int kAsyncHandle = 1;  // UV_ASYNC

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
  LibuvDoorbell(Answer answer, void* context)
      : handle_(libuv().handle_size(Libuv::kAsyncHandle) / sizeof(std::max_align_t) + 1),
        answer_(answer),
        context_(context) {}

  bool start(napi_env env) {
    uv_loop_s* loop = nullptr;
    const auto rung = [](void* handle) {
      std::atomic_thread_fence(std::memory_order_seq_cst);  // Paired with the one in ring().
      owner(handle).answer_(owner(handle).context_);
    };
    if (napi_get_uv_event_loop(env, &loop) != napi_ok ||
        libuv().async_init(loop, handle_.data(), rung) != 0) {
      return false;
    }
    libuv().set_data(handle_.data(), this);
    return true;
  }

  // Before 1.53, libuv may merge two rings without ordering what preceded the second.
  void ring() override {
    std::atomic_thread_fence(std::memory_order_seq_cst);
    libuv().async_send(handle_.data());
  }

  void keep_alive(bool keep) override { (keep ? libuv().ref : libuv().unref)(handle_.data()); }

  void close(napi_async_cleanup_hook_handle hook) override {
    hook_ = hook;
    libuv().close(handle_.data(), [](void* handle) {
      const std::unique_ptr<LibuvDoorbell> self(&owner(handle));
      if (self->hook_ != nullptr) napi_remove_async_cleanup_hook(self->hook_);
    });
  }

 private:
  static LibuvDoorbell& owner(void* handle) {
    return *static_cast<LibuvDoorbell*>(libuv().get_data(handle));
  }

  std::vector<std::max_align_t> handle_;
  Answer answer_;
  void* context_;
  napi_async_cleanup_hook_handle hook_ = nullptr;
};

class PortableDoorbell final : public Doorbell {
 public:
  PortableDoorbell(Answer answer, void* context) : answer_(answer), context_(context) {}

  bool start(napi_env env) {
    env_ = env;
    const auto rung = [](napi_env live, napi_value /*function*/, void* context, void* /*data*/) {
      if (live == nullptr) return;  // The runtime is only emptying its queue.
      const auto* self = static_cast<PortableDoorbell*>(context);
      self->answer_(self->context_);
    };
    napi_value name = nullptr;
    return napi_create_string_latin1(env, "dwcas", NAPI_AUTO_LENGTH, &name) == napi_ok &&
           napi_create_threadsafe_function(env, nullptr, nullptr, name, 0, 1, nullptr, nullptr,
                                           this, rung, &function_) == napi_ok;
  }

  void ring() override { napi_call_threadsafe_function(function_, nullptr, napi_tsfn_nonblocking); }

  void keep_alive(bool keep) override {
    (keep ? napi_ref_threadsafe_function : napi_unref_threadsafe_function)(env_, function_);
  }

  void close(napi_async_cleanup_hook_handle hook) override {
    napi_release_threadsafe_function(function_, napi_tsfn_abort);
    if (hook != nullptr) napi_remove_async_cleanup_hook(hook);
    delete this;
  }

 private:
  Answer answer_;
  void* context_;
  napi_env env_ = nullptr;
  napi_threadsafe_function function_ = nullptr;
};

template <class Kind>
Doorbell* start(napi_env env, Doorbell::Answer answer, void* context) {
  auto doorbell = std::make_unique<Kind>(answer, context);
  if (!doorbell->start(env)) return nullptr;
  doorbell->keep_alive(false);
  return doorbell.release();
}

}  // namespace

Doorbell* Doorbell::open(napi_env env, bool use_libuv, Answer answer, void* context) {
  if (!use_libuv) return start<PortableDoorbell>(env, answer, context);
  return libuv().complete ? start<LibuvDoorbell>(env, answer, context) : nullptr;
}

}  // namespace dwcas
