// ARMv8.0 exclusives. Each sequence is one asm block: a compiler spill between the load and the
// store could clear the reservation on every try.
#pragma once

#include <cstddef>

#include "arch/pair.h"

namespace dwcas::arch::llsc {

// LDAXP alone may return a torn pair; only a successful store-exclusive proves that the read was
// atomic. A failed comparison therefore stores back what it read.
inline bool compare_exchange(Pair* target, Pair& expected, Pair desired) {
  uint64_t low = 0;
  uint64_t high = 0;
  uint64_t store_low = 0;
  uint64_t store_high = 0;
  uint32_t lost = 0;
  asm volatile(
      "1: ldaxp %[low], %[high], %[target]\n"
      "   cmp   %[low], %[expected_low]\n"
      "   ccmp  %[high], %[expected_high], #0, eq\n"
      "   csel  %[store_low], %[desired_low], %[low], eq\n"
      "   csel  %[store_high], %[desired_high], %[high], eq\n"
      "   stlxp %w[lost], %[store_low], %[store_high], %[target]\n"
      "   cbnz  %w[lost], 1b"
      : [low] "=&r"(low), [high] "=&r"(high), [store_low] "=&r"(store_low),
        [store_high] "=&r"(store_high), [lost] "=&r"(lost), [target] "+Q"(*target)
      : [expected_low] "r"(expected.low), [expected_high] "r"(expected.high),
        [desired_low] "r"(desired.low), [desired_high] "r"(desired.high)
      : "cc", "memory");
  const Pair seen{low, high};
  const bool swapped = seen == expected;
  expected = seen;
  return swapped;
}

// One try at unlinking the first node of a list. The low 32 bits of `top` number that node, and
// its successor's number lies at `links + number * stride`. The rest of the low half is kept and
// the high half is incremented. Returns the node unlinked, or 0 for an empty list or a lost
// reservation. The architecture lets the plain load in the middle lose it every time, so callers
// bound their tries.
inline uint32_t try_unlink(Pair* top, const void* links, size_t stride) {
  uint64_t low = 0;
  uint64_t high = 0;
  uint64_t scratch = 0;
  uint32_t node = 0;
  asm volatile(
      "   ldaxp %[low], %[high], %[top]\n"
      "   mov   %w[node], %w[low]\n"
      "   cbz   %w[node], 1f\n"
      "   umull %[scratch], %w[node], %w[stride]\n"
      "   ldr   %w[scratch], [%[links], %[scratch]]\n"
      "   bfxil %[low], %[scratch], #0, #32\n"
      "   add   %[high], %[high], #1\n"
      "   stlxp %w[scratch], %[low], %[high], %[top]\n"
      "   cbz   %w[scratch], 2f\n"
      "   mov   %w[node], wzr\n"
      "1: clrex\n"
      "2:"
      : [low] "=&r"(low), [high] "=&r"(high), [scratch] "=&r"(scratch), [node] "=&r"(node),
        [top] "+Q"(*top)
      : [links] "r"(links), [stride] "r"(stride)
      : "memory");
  return node;
}

}  // namespace dwcas::arch::llsc
