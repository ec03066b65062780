// The addon's entry point: facts about the platform and the protocol, and `connect`.
#include <initializer_list>
#include <utility>

#include "calls/call.h"
#include "calls/text.h"
#include "containers/token_queue.h"
#include "memory/payload_store.h"
#include "sync/tickets.h"

namespace dwcas {
namespace {

using Constants = std::initializer_list<std::pair<const char*, uint64_t>>;

void export_constants(Napi::Object target, const char* name, Constants constants) {
  const auto group = Napi::Object::New(target.Env());
  for (const auto& [key, value] : constants) {
    export_value(group, key, Napi::Number::New(target.Env(), static_cast<double>(value)));
  }
  export_value(target, name, group);
}

void export_enumeration(Napi::Object target, const char* name,
                        std::initializer_list<const char*> keys) {
  const auto group = Napi::Object::New(target.Env());
  double value = 0;
  for (const char* key : keys) export_value(group, key, Napi::Number::New(target.Env(), value++));
  export_value(target, name, group);
}

Napi::Object describe_protocol(Napi::Env env) {
  const auto protocol = Napi::Object::New(env);
#define DWCAS_NAME(name) #name,
#define DWCAS_ENTRY(name, value) {#name, value},
  export_enumeration(protocol, "Status", {DWCAS_STATUSES(DWCAS_NAME)});
  export_enumeration(protocol, "Word", {DWCAS_WORDS(DWCAS_NAME)});
  export_enumeration(protocol, "Tag", {DWCAS_TAGS(DWCAS_NAME)});
  export_enumeration(protocol, "Structure", {DWCAS_STRUCTURES(DWCAS_NAME)});
  export_enumeration(protocol, "WideOperation", {DWCAS_WIDE_OPERATIONS(DWCAS_NAME)});
  export_constants(protocol, "Mode", {DWCAS_MODES(DWCAS_ENTRY)});
#undef DWCAS_NAME
#undef DWCAS_ENTRY
  export_constants(protocol, "Layout",
                   {{"Values", offsetof(Exchange, values)},
                    {"Inbox", offsetof(Exchange, inbox)},
                    {"Outbox", offsetof(Exchange, outbox)},
                    {"Key", offsetof(Exchange, key)},
                    {"BoxBytes", kBoxBytes},
                    {"KeyBytes", kKeyBoxBytes},
                    {"NativeText", kMaxNativeText},
                    {"InboxedBytes", kMaxInboxedBytes}});
  export_constants(protocol, "Limit",
                   {{"Threads", kMaxThreads},
                    {"Capacity", kMaxCapacity},
                    {"MaxBytes", kMaxRegionBudget},
                    {"ValueBytes", kMaxPayloadBytes},
                    {"Permits", kMaxTokens},
                    {"Reservations", kMaxReservations},
                    {"ReservationsPerThread", kMaxTicketsPerThread}});
  return protocol;
}

Status open_client(const Napi::CallbackInfo& info, Napi::Object functions) {
  if (!arch::supported() || !info[0].IsFunction() || !info[1].IsBoolean()) return Status::kInvalid;
  ThreadState* thread = nullptr;
  const Status status = ThreadState::of(info.Env(), info[1].As<Napi::Boolean>(), thread);
  if (status != Status::kOk) return status;
  Client& client = thread->connect(info[0]);
  // The memory stays the addon's, so detaching the buffer cannot leave native code a dead pointer.
  napi_value buffer = nullptr;
  if (napi_create_external_arraybuffer(info.Env(), &client.exchange, sizeof(Exchange), nullptr,
                                       nullptr, &buffer) != napi_ok) {
    return Status::kOutOfMemory;
  }
  export_value(functions, "buffer", buffer);
  Exports exports(functions, client);
  for (auto* export_calls :
       {export_object_calls, export_container_calls, export_wait_calls, export_lock_calls,
        export_table_calls, export_free_list_calls, export_wide_calls}) {
    export_calls(exports);
  }
  return Status::kOk;
}

// connect(listener, useLibuv) returns a new client's functions and buffer, or a Status.
napi_value connect(napi_env env, napi_callback_info raw) {
  const auto functions = Napi::Object::New(env);
  Status status = Status::kOutOfMemory;
  try {
    status = open_client(Napi::CallbackInfo(env, raw), functions);
  } catch (const std::bad_alloc&) {
  }
  if (status == Status::kOk) return functions;
  return Napi::Number::New(env, static_cast<double>(status));
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  os::pin_library();
  napi_value function = nullptr;
  napi_create_function(env, "connect", NAPI_AUTO_LENGTH, connect, nullptr, &function);
  export_value(exports, "connect", function);
  export_value(exports, "supported", Napi::Boolean::New(env, arch::supported()));
  export_value(exports, "arch", Napi::String::New(env, arch::kName));
  export_value(exports, "instruction", Napi::String::New(env, arch::instruction()));
  export_value(exports, "protocol", describe_protocol(env));
  return exports;
}

}  // namespace
}  // namespace dwcas

NAPI_MODULE_INIT() { return dwcas::initialize(env, Napi::Object(env, exports)); }
