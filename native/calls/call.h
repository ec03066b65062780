// One call from JavaScript. No call throws: each leaves a Status in the exchange buffer, and the
// facade makes the error. So a thread that is terminated mid-call has nothing left to throw into.
#pragma once

#include <napi.h>

#include <new>
#include <span>

#include "calls/thread_state.h"

namespace dwcas {

// A hot call: at most two arguments, and nothing allocated by the addon.
struct Call {
  napi_env env;
  Client& client;
  const napi_value* arguments;
  napi_value result;

  uint32_t& operator[](Word word) const { return client.exchange[word]; }
  [[nodiscard]] bool has_mode(uint32_t bit) const { return ((*this)[Word::kMode] & bit) != 0; }
  [[nodiscard]] Member* any_member() const { return client.members.find((*this)[Word::kSlot]); }

  // The member in the Slot word, or null unless it is a T.
  template <class T>
  [[nodiscard]] T* member() const {
    Member* found = any_member();
    return found != nullptr && found->is(T::kFamily) ? static_cast<T*>(found) : nullptr;
  }

  // Sets `elements` to those of an argument, if it is a typed array of `type`.
  template <class T>
  bool typed_argument(size_t index, napi_typedarray_type type, std::span<T>& elements) const {
    napi_typedarray_type actual = napi_int8_array;
    size_t length = 0;
    void* data = nullptr;
    if (napi_get_typedarray_info(env, arguments[index], &actual, &length, &data, nullptr,
                                 nullptr) != napi_ok ||
        actual != type) {
      return false;
    }
    elements = {static_cast<T*>(data), data == nullptr ? 0 : length};
    return true;
  }
};

// Unlike Napi::Object::Set, this runs no setter and lets a failure pass, as it must on a thread
// that is being terminated.
inline void export_value(Napi::Object target, const char* name, napi_value value) {
  const napi_property_descriptor property{name,    nullptr, nullptr,         nullptr,
                                          nullptr, value,   napi_enumerable, nullptr};
  napi_define_properties(target.Env(), target, 1, &property);
}

inline bool no_short_cut(Client& /*client*/) { return false; }

// Defines a client's functions on the object that it is given.
class Exports {
 public:
  Exports(Napi::Object target, Client& client) : target_(target), client_(client) {}

  template <Status (*Function)(Call&), size_t kArguments = 0>
  void hot(const char* name) {
    define(name, [](napi_env env, napi_callback_info info) {
      size_t count = kArguments;
      std::array<napi_value, 2> arguments{};
      void* client = nullptr;
      napi_get_cb_info(env, info, kArguments != 0 ? &count : nullptr,
                       kArguments != 0 ? arguments.data() : nullptr, nullptr, &client);
      return run<Function>(env, *static_cast<Client*>(client), arguments.data());
    });
  }

  // A method without an argument whose every nanosecond counts. Asking Node-API whose function it
  // is costs a tenth of the call, so a client with a lane gets a copy of it that knows.
  // That copy first tries `ShortCut`, which returns true if it has done the work.
  template <class T, Status (*Function)(Call&, T&), bool (*ShortCut)(Client&) = no_short_cut>
  void fastest(const char* name) {
    if (client_.lane >= kLanes) return method<T, Function>(name);
    constexpr auto kRun = run_on_lane<on_member<T, Function>, ShortCut>;
    define(name, lane_entries<kRun>(std::make_index_sequence<kLanes>())[client_.lane]);
  }

  // A hot call on the T in the Slot word.
  template <class T, Status (*Function)(Call&, T&), size_t kArguments = 0>
  void method(const char* name) {
    hot<on_member<T, Function>, kArguments>(name);
  }

  // A set-up call, which may allocate.
  template <Status (*Function)(Call&, const Napi::CallbackInfo&)>
  void cold(const char* name) {
    define(name, [](napi_env env, napi_callback_info raw) {
      void* client = nullptr;
      napi_get_cb_info(env, raw, nullptr, nullptr, nullptr, &client);
      Call call{env, *static_cast<Client*>(client), nullptr, nullptr};
      Status status = Status::kOutOfMemory;
      try {
        status = Function(call, Napi::CallbackInfo(env, raw));
      } catch (const std::bad_alloc&) {
      }
      call[Word::kStatus] = static_cast<uint32_t>(status);
      return call.result;
    });
  }

 private:
  template <Status (*Function)(Call&)>
  DWCAS_NEVER_INLINE static napi_value run(napi_env env, Client& client,
                                           const napi_value* arguments) {
    Call call{env, client, arguments, nullptr};
    const Status status = Function(call);
    call[Word::kStatus] = static_cast<uint32_t>(status);
    return call.result;
  }

  template <Status (*Function)(Call&), bool (*ShortCut)(Client&)>
  DWCAS_ALWAYS_INLINE static napi_value run_on_lane(napi_env env, Client& client) {
    // Stored first, so that nothing need be kept in a register while the short cut wakes a thread.
    client.exchange[Word::kStatus] = static_cast<uint32_t>(Status::kOk);
    if (ShortCut(client)) [[likely]] {
      return nullptr;
    }
    return run<Function>(env, client, nullptr);
  }

  template <auto kRun, size_t... kLane>
  static std::array<napi_callback, kLanes> lane_entries(std::index_sequence<kLane...> /*lanes*/) {
    return {&lane_entry<kRun, kLane>...};
  }

  template <auto kRun, size_t kLane>
  static napi_value lane_entry(napi_env env, napi_callback_info /*info*/) {
    return kRun(env, *lanes[kLane]);
  }

  template <class T, Status (*Function)(Call&, T&)>
  DWCAS_ALWAYS_INLINE static Status on_member(Call& call) {
    T* member = call.member<T>();
    return member == nullptr ? Status::kInvalid : Function(call, *member);
  }

  void define(const char* name, napi_callback callback) {
    napi_value function = nullptr;
    if (napi_create_function(target_.Env(), name, NAPI_AUTO_LENGTH, callback, &client_,
                             &function) == napi_ok) {
      export_value(target_, name, function);
    }
  }

  Napi::Object target_;
  Client& client_;
};

// One per file of calls.
void export_object_calls(Exports& exports);
void export_container_calls(Exports& exports);
void export_wait_calls(Exports& exports);
void export_lock_calls(Exports& exports);
void export_table_calls(Exports& exports);
void export_free_list_calls(Exports& exports);
void export_wide_calls(Exports& exports);
void export_testing_calls(Exports& exports);

}  // namespace dwcas
