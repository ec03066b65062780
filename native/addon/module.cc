// The addon's entry point: facts about the platform, and the functions that come before a client.
#include "addon/testing_functions.h"
#include "calls/client_holders.h"
#include "calls/dispatch.h"
#include "calls/mirror.h"
#include "objects/copies.h"

namespace dwcas {
namespace {

napi_value status_number(napi_env env, Status status) {
  return js::number(env, static_cast<double>(status));
}

// Wraps a Node-API callback, so that it returns a Status if memory runs out.
template <napi_callback kFunction>
napi_value guarded(napi_env env, napi_callback_info info) {
  try {
    return kFunction(env, info);
  } catch (const std::bad_alloc&) {
    return status_number(env, Status::kOutOfMemory);
  }
}

Status open_client(napi_env env, napi_value listener, bool use_libuv, napi_value functions) {
  ThreadState* thread = nullptr;
  const Status status = ThreadState::of(env, use_libuv, thread);
  if (status != Status::kOk) return status;
  const auto client = thread->connect(env, listener).lock();
  const Exports exports{functions, *client};
#define DWCAS_EXPORT(export_group) export_group(exports);
  DWCAS_CALL_GROUPS(DWCAS_EXPORT)
#undef DWCAS_EXPORT
  napi_value buffer = lend_exchange(client);
  if (buffer == nullptr) buffer = export_mirror(exports);
  if (buffer == nullptr || !hold_by_functions(client, functions)) return Status::kOutOfMemory;
  js::define(env, functions, "buffer", buffer);
  return Status::kOk;
}

napi_value connect_here(napi_env env, napi_callback_info info) {
  const auto [listener, libuv] = js::arguments<2>(env, info);
  bool use_libuv = false;
  if (!arch::supported() || !js::is(env, listener, napi_function) ||
      napi_get_value_bool(env, libuv, &use_libuv) != napi_ok) {
    return status_number(env, Status::kInvalid);
  }
  napi_value functions = js::object(env);
  const Status status = open_client(env, listener, use_libuv, functions);
  return status == Status::kOk ? functions : status_number(env, status);
}

// connect(listener, useLibuv) returns a new client's functions and buffer, or a Status.
napi_value connect_client(napi_env env, napi_callback_info info) {
  const Copy* serving = copies::serving();
  return serving == nullptr ? status_number(env, Status::kInvalid) : serving->connect(env, info);
}

// registerCopy(layout, label) returns a Status.
napi_value register_copy(napi_env env, napi_callback_info info) {
  const auto arguments = js::arguments<2>(env, info);
  std::string layout;
  std::string label;
  if (!js::read(env, arguments[0], layout) || !js::read(env, arguments[1], label)) {
    return status_number(env, Status::kInvalid);
  }
  return status_number(env, copies::register_copy(layout, label, guarded<connect_here>));
}

// Takes a name or a token, and returns the label of the incompatible copy that has it, if any.
template <class Text, const Copy* (*kFind)(const Text&)>
napi_value other_owner(napi_env env, napi_callback_info info) {
  Text text;
  if (!js::read(env, js::arguments<1>(env, info)[0], text) || copies::serving() == nullptr) {
    return nullptr;
  }
  const Copy* found = kFind(text);
  return found == nullptr ? nullptr : js::string(env, found->label);
}

napi_value initialize(napi_env env, napi_value exports) {
  os::pin_library();
  js::define_function(env, exports, "registerCopy", guarded<register_copy>);
  js::define_function(env, exports, "connect", connect_client);
  js::define_function(env, exports, "otherOwnerOfName",
                      guarded<other_owner<std::u16string, copies::other_owner_of_name>>);
  js::define_function(env, exports, "otherOwnerOfToken",
                      guarded<other_owner<std::string, copies::other_owner_of_token>>);
  js::define(env, exports, "supported", js::boolean(env, arch::supported()));
  js::define(env, exports, "arch", js::string(env, arch::kName));
  js::define(env, exports, "instruction", js::string(env, arch::instruction()));
  js::define(env, exports, "protocol", js::string(env, kProtocolDigest));
  if constexpr (testing::kEnabled) define_testing_functions(env, exports);
  return exports;
}

}  // namespace
}  // namespace dwcas

NAPI_MODULE_INIT() { return dwcas::initialize(env, exports); }
