// The unit of double-width compare-and-swap.
#pragma once

#include <cstdint>

namespace dwcas::arch {

struct alignas(16) Pair {
  uint64_t low;
  uint64_t high;

  friend bool operator==(const Pair&, const Pair&) = default;
};

// The size of a node as try_unlink reads it: 32-bit words, of which the second is a length, the
// third a tag and the fourth a link.
inline constexpr uint32_t kUnlinkedNodeBytes = 24;

}  // namespace dwcas::arch
