// The addon's entry point: facts about the platform and the protocol, `enrol` and `connect`.
#include <initializer_list>
#include <utility>

#include "calls/call.h"
#include "calls/client_holders.h"
#include "calls/mirror.h"
#include "calls/text.h"
#include "containers/leases.h"
#include "containers/token_queue.h"
#include "memory/payload_store.h"
#include "objects/copies.h"
#include "sync/held_reservations.h"
#include "tables/deadlines.h"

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
                    {"InboxedBytes", Destination::kLongestBrief}});
  export_constants(protocol, "Limit",
                   {{"Threads", kMaxThreads},
                    {"Capacity", kMaxCapacity},
                    {"MaxBytes", kMaxRegionBudget},
                    {"ValueBytes", kMaxPayloadBytes},
                    {"Permits", kMaxTokens},
                    {"Leases", kMaxLeases},
                    {"Seats", kMaxParticipants},
                    {"Ttl", kLongestTtl},
                    {"Reservations", kMaxReservations},
                    {"ReservationsPerThread", kMaxReservationsPerThread}});
  return protocol;
}

Status open_client(const Napi::CallbackInfo& info, Napi::Object functions) {
  if (!arch::supported() || !info[0].IsFunction() || !info[1].IsBoolean()) return Status::kInvalid;
  ThreadState* thread = nullptr;
  const Status status = ThreadState::of(info.Env(), info[1].As<Napi::Boolean>(), thread);
  if (status != Status::kOk) return status;
  const auto client = thread->connect(info.Env(), info[0]).lock();
  Exports exports(functions, *client);
  for (auto* export_calls :
       {export_object_calls, export_container_calls, export_wait_calls, export_lock_calls,
        export_table_calls, export_free_list_calls, export_wide_calls, export_testing_calls}) {
    export_calls(exports);
  }
  napi_value buffer = lend_exchange(client);
  if (buffer == nullptr) buffer = export_mirror(info.Env(), exports);
  if (buffer == nullptr || !hold_by_functions(client, functions)) return Status::kOutOfMemory;
  export_value(functions, "buffer", buffer);
  return Status::kOk;
}

napi_value to_number(napi_env env, Status status) {
  return Napi::Number::New(env, static_cast<double>(status));
}

// Makes a Node-API callback that returns a Status if memory runs out.
template <napi_value (*Function)(const Napi::CallbackInfo&)>
napi_value guarded(napi_env env, napi_callback_info raw) {
  try {
    return Function(Napi::CallbackInfo(env, raw));
  } catch (const std::bad_alloc&) {
    return to_number(env, Status::kOutOfMemory);
  }
}

napi_value connect_here(const Napi::CallbackInfo& info) {
  const auto functions = Napi::Object::New(info.Env());
  const Status status = open_client(info, functions);
  return status == Status::kOk ? functions : to_number(info.Env(), status);
}

// connect(listener, useLibuv) returns a new client's functions and buffer, or a Status.
napi_value connect(napi_env env, napi_callback_info raw) {
  const Copy* serving = copies::serving();
  return serving == nullptr ? to_number(env, Status::kInvalid) : serving->connect(env, raw);
}

// enrol(digest, label) returns a Status.
napi_value enrol(const Napi::CallbackInfo& info) {
  if (!info[0].IsString() || !info[1].IsString()) return to_number(info.Env(), Status::kInvalid);
  return to_number(info.Env(), copies::enrol(info[0].As<Napi::String>(), info[1].As<Napi::String>(),
                                             guarded<connect_here>));
}

// These take a name or a token, and return the label of the incompatible copy that has it, if any.
template <auto kFind>
napi_value rival(const Napi::CallbackInfo& info) {
  if (!info[0].IsString() || copies::serving() == nullptr) return nullptr;
  const Copy* found = kFind(info[0].As<Napi::String>());
  if (found == nullptr) return nullptr;
  return Napi::String::New(info.Env(), found->label);
}

// Uses up a thread id for good, so that a test can reach the limit without a thousand workers.
napi_value spend_thread_id(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), ThreadTable::instance().enter().has_value());
}

void export_function(Napi::Object target, const char* name, napi_callback callback) {
  napi_value function = nullptr;
  napi_create_function(target.Env(), name, NAPI_AUTO_LENGTH, callback, nullptr, &function);
  export_value(target, name, function);
}

Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  os::pin_library();
  export_function(exports, "enrol", guarded<enrol>);
  export_function(exports, "connect", connect);
  export_function(exports, "rivalWithName", guarded<rival<copies::rival_with_name>>);
  export_function(exports, "rivalWithToken", guarded<rival<copies::rival_with_token>>);
  export_function(exports, "spendThreadId", guarded<spend_thread_id>);
  export_value(exports, "supported", Napi::Boolean::New(env, arch::supported()));
  export_value(exports, "arch", Napi::String::New(env, arch::kName));
  export_value(exports, "instruction", Napi::String::New(env, arch::instruction()));
  export_value(exports, "protocol", describe_protocol(env));
  return exports;
}

}  // namespace
}  // namespace dwcas

NAPI_MODULE_INIT() { return dwcas::initialize(env, Napi::Object(env, exports)); }
