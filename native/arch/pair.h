// The unit of double-width compare-and-swap.
#pragma once

#include <cstdint>

namespace dwcas::arch {

struct alignas(16) Pair {
  uint64_t low;
  uint64_t high;

  friend bool operator==(const Pair&, const Pair&) = default;
};

// Where try_unlink finds the 32-bit fields of a node.
struct UnlinkedNode {
  static constexpr uint32_t kBytes = 24;
  static constexpr uint32_t kLengthAt = 4;  // The tag comes straight after it.
  static constexpr uint32_t kLinkAt = 12;
};

}  // namespace dwcas::arch
