// One call from JavaScript. No call throws: each leaves a Status in the exchange buffer, and the
// facade makes the error. So a thread that is terminated mid-call has nothing left to throw into.
#pragma once

#include "calls/js.h"
#include "calls/thread_state.h"

namespace dwcas {

struct Call {
  napi_env env;
  Client& client;
  napi_value returned = nullptr;  // What the function returns to JavaScript. Null is undefined.

  [[nodiscard]] Exchange& exchange() const { return client.exchange; }
};

}  // namespace dwcas
