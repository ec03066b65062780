// Values between the exchange buffer and a structure, for containers and maps alike.
#pragma once

#include "calls/call.h"
#include "calls/text.h"
#include "memory/payload_store.h"

namespace dwcas {

static_assert(static_cast<uint32_t>(Tag::kLatin1) == kFirstPayloadTag);

// Finds a value that has a payload: in the argument or in a box, as the Mode word says.
inline bool read_payload(Call& call, uint32_t& tag, std::span<const std::byte>& bytes) {
  Exchange& exchange = call.client.exchange;
  if (call.has_mode(kModeText)) {
    Text text{};
    if (!read_text(call.env, call.arguments[0], exchange.inbox, text)) return false;
    tag = static_cast<uint32_t>(text.tag);
    bytes = text.bytes;
    return true;
  }
  tag = call[Word::kTag];
  if (tag < kFirstPayloadTag || tag > static_cast<uint32_t>(Tag::kCustom)) return false;
  if (call.has_mode(kModeView)) return call.typed_argument(0, napi_uint8_array, bytes);
  if (call[Word::kCount] > kBoxBytes) return false;
  bytes = {(call.has_mode(kModeOutbox) ? exchange.outbox : exchange.inbox).data(),
           call[Word::kCount]};
  return true;
}

inline bool is_text(uint32_t tag) {
  return tag == static_cast<uint32_t>(Tag::kLatin1) || tag == static_cast<uint32_t>(Tag::kUtf16);
}

// Whether a payload is returned through the inbox. JavaScript makes room for a longer one, because
// failing to allocate is an error there and fatal here.
inline bool is_inboxed(uint32_t tag, size_t length) {
  const bool decoded = is_text(tag) || tag == static_cast<uint32_t>(Tag::kStructured);
  return length <= (decoded ? kBoxBytes : Destination::kLongestBrief);
}

// Makes text that is in the inbox the call's result.
inline void return_if_text(Call& call, uint32_t tag, size_t length) {
  if (!is_text(tag)) return;
  call.result =
      make_string(call.env, {static_cast<Tag>(tag), {call.client.exchange.inbox.data(), length}});
}

}  // namespace dwcas
