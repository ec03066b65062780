// The JavaScript values that point into a client: its buffer and its functions. The client is
// freed once all have been collected, or else when its thread ends.
#pragma once

#include "calls/call.h"

namespace dwcas {

// An ArrayBuffer over the client's exchange, or null if the runtime refuses external buffers.
napi_value lend_exchange(const std::shared_ptr<Client>& client);

// Keeps the client while any property of `functions` is reachable. Returns false on failure.
bool hold_by_functions(const std::shared_ptr<Client>& client, napi_value functions);

}  // namespace dwcas
