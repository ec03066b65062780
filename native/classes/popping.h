// What every call that pops has in common: choosing where the payload goes, and describing the
// item.
#pragma once

#include <algorithm>

#include "calls/operands.h"
#include "calls/results.h"
#include "classes/container.h"

namespace dwcas {

constexpr uint32_t bit_of(Tag tag) { return 1U << static_cast<uint32_t>(tag); }

// A caller without a codec must leave a codec's value where it is.
constexpr Wanted readable_items(bool has_codec) {
  return has_codec ? kAnything : Wanted{bit_of(Tag::kCustom) - 1};
}

// Puts the item in the header, whether it was taken or not. One that was unwanted only for its
// length gives kNeedsRoom.
DWCAS_ALWAYS_INLINE Status describe_item(Call& call, const PopRequest& request, Status status) {
  if (status != Status::kOk && status != Status::kUnwanted) return status;
  Exchange& exchange = call.exchange();
  const Item item = request.item;
  exchange.tag = item.tag;
  if (item.tag < kFirstPayloadTag) {
    exchange.bits = item.bits;
    return status;
  }
  const auto payload = Payload::from_bits(item.bits);
  exchange.length = payload.length;
  if (status == Status::kUnwanted) {
    return request.wanted.has(item.tag) ? Status::kNeedsRoom : status;
  }
  if (request.to.of(payload) == exchange.data.data()) return_if_text(call);
  return status;
}

// Calls `pop()` with the request aimed at the data area. A long byte array is left for a second
// call, which copies it straight into its result.
template <class Pop>
DWCAS_ALWAYS_INLINE Status pop_to_data_area(Call& call, PopRequest& request, Pop pop) {
  std::byte* data = call.exchange().data.data();
  request.to = {data, data};
  request.wanted.longest = kMaxBriefPayload;
  const Status status = describe_item(call, request, pop());
  if (status != Status::kNeedsRoom || !fits_data_area(request.item.tag, call.exchange().length)) {
    return status;
  }
  request.wanted.longest = kDataAreaBytes;
  return describe_item(call, request, pop());
}

// The same, but if the caller gave room, a payload that is not brief goes there.
template <class Pop>
DWCAS_ALWAYS_INLINE Status pop_to_room(Call& call, const RoomOperand& room, PopRequest& request,
                                       Pop pop) {
  std::span<std::byte> bytes;
  if (!room.find(call, bytes)) return pop_to_data_area(call, request, pop);
  request.to = {call.exchange().data.data(), bytes.data()};
  request.wanted.longest =
      static_cast<uint32_t>(std::clamp<size_t>(bytes.size(), kMaxBriefPayload, kMaxPayloadBytes));
  return describe_item(call, request, pop());
}

}  // namespace dwcas
