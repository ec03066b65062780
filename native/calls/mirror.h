// For a runtime that refuses external buffers, as Electron does. JavaScript gets an ordinary buffer
// with the exchange's layout, and copies it in before each call and out after it. Native code keeps
// no pointer into that buffer, so nothing that is done to it can do harm.
//
// Only what a call can use is copied: the header, the operands, and as much of the other areas as
// the header's `length` and `key_length` say.
#pragma once

#include "calls/dispatch.h"

namespace dwcas {

// Adds the functions `copyIn` and `copyOut`. Returns the buffer, or null on failure.
napi_value export_mirror(const Exports& exports);

}  // namespace dwcas
