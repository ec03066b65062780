// The unit of double-width compare-and-swap.
#pragma once

#include <cstdint>

namespace dwcas::arch {

struct alignas(16) Pair {
  uint64_t low;
  uint64_t high;

  friend bool operator==(const Pair&, const Pair&) = default;
};

}  // namespace dwcas::arch
