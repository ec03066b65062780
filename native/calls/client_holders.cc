#include "calls/client_holders.h"

namespace dwcas {
namespace {

// Weak, since finalizers also run after the thread's state has gone.
using Hold = std::weak_ptr<Client>;

void let_go(napi_env /*env*/, void* /*data*/, void* hint) {
  const std::unique_ptr<Hold> hold(static_cast<Hold*>(hint));
  const auto client = hold->lock();
  if (client && --client->holders == 0) client->thread.abandon(*client);
}

}  // namespace

// The memory stays the addon's, so detaching the buffer cannot leave native code a dead pointer.
napi_value lend_exchange(const std::shared_ptr<Client>& client) {
  auto* hold = new Hold;
  napi_value buffer = nullptr;
  const napi_status status = napi_create_external_arraybuffer(
      client->env, &client->exchange, sizeof(Exchange), let_go, hold, &buffer);
  // After any other failure the finalizer may yet run, so it is left an empty hold.
  if (status == napi_no_external_buffers_allowed) delete hold;
  if (status != napi_ok) return nullptr;
  *hold = client;
  ++client->holders;
  return buffer;
}

// Every function refers to one object, so one finalizer serves for all.
bool hold_by_functions(const std::shared_ptr<Client>& client, napi_value functions) {
  napi_env env = client->env;
  napi_value keeper = nullptr;
  napi_value names = nullptr;
  uint32_t count = 0;
  if (napi_create_object(env, &keeper) != napi_ok ||
      napi_get_all_property_names(env, functions, napi_key_own_only, napi_key_enumerable,
                                  napi_key_numbers_to_strings, &names) != napi_ok ||
      napi_get_array_length(env, names, &count) != napi_ok) {
    return false;
  }
  const napi_property_descriptor property{"client", nullptr, nullptr,      nullptr,
                                          nullptr,  keeper,  napi_default, nullptr};
  for (uint32_t i = 0; i < count; ++i) {
    napi_value name = nullptr;
    napi_value function = nullptr;
    if (napi_get_element(env, names, i, &name) != napi_ok ||
        napi_get_property(env, functions, name, &function) != napi_ok ||
        napi_define_properties(env, function, 1, &property) != napi_ok) {
      return false;
    }
  }
  auto* hold = new Hold(client);
  if (napi_add_finalizer(env, keeper, nullptr, let_go, hold, nullptr) != napi_ok) {
    delete hold;
    return false;
  }
  ++client->holders;
  return true;
}

}  // namespace dwcas
