// A reference to a byte string in a PayloadStore.
#pragma once

#include <cstddef>
#include <cstdint>

#include "generated/constants.h"

namespace dwcas {

struct Payload {
  uint32_t first;  // Granule; 0 when `length` is 0.
  uint32_t length;

  [[nodiscard]] uint64_t bits() const { return uint64_t{length} << 32 | first; }
  static constexpr Payload from_bits(uint64_t bits) {
    return {static_cast<uint32_t>(bits), static_cast<uint32_t>(bits >> 32)};
  }
};

// Values with this tag or a higher one name a Payload; the others are whole in their bits.
inline constexpr uint32_t kFirstPayloadTag = static_cast<uint32_t>(Tag::kLatin1);

// Where a payload is copied to, by its length. A null place drops it.
struct Destination {
  std::byte* brief = nullptr;
  std::byte* lengthy = nullptr;

  [[nodiscard]] std::byte* of(Payload payload) const {
    return payload.length <= kMaxBriefPayload ? brief : lengthy;
  }
};

}  // namespace dwcas
