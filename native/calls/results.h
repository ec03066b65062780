// Returning a stored value to JavaScript, for containers and tables alike.
#pragma once

#include "calls/call.h"
#include "calls/text.h"

namespace dwcas {

inline bool is_text(uint32_t tag) {
  return tag == static_cast<uint32_t>(Tag::kLatin1) || tag == static_cast<uint32_t>(Tag::kUtf16);
}

// Whether a payload is returned through the data area. JavaScript makes room for a longer one,
// because failing to allocate is an error there and fatal here.
inline bool fits_data_area(uint32_t tag, size_t length) {
  const bool decoded = is_text(tag) || tag == static_cast<uint32_t>(Tag::kStructured);
  return length <= (decoded ? kDataAreaBytes : kMaxBriefPayload);
}

// If the payload in the data area is text, the function returns it as a string.
inline void return_if_text(Call& call) {
  const Exchange& exchange = call.exchange();
  if (!is_text(exchange.tag)) return;
  call.returned = make_string(
      call.env, {static_cast<Tag>(exchange.tag), {exchange.data.data(), exchange.length}});
}

}  // namespace dwcas
