// For a runtime that refuses external buffers, as Electron does. JavaScript gets an ordinary buffer
// with the exchange's layout, and copies it in before each call and out after it. Native code keeps
// no pointer into that buffer, so nothing that is done to it can do harm.
//
// Only what a call can use is copied: the words, the values, KeyLength bytes of the key box, Count
// bytes of the outbox, and Count 8-byte numbers of the inbox.
#pragma once

#include "calls/call.h"

namespace dwcas {

// Adds the calls `copyIn` and `copyOut`. Returns the buffer, or null on failure.
napi_value export_mirror(napi_env env, Exports& exports);

}  // namespace dwcas
