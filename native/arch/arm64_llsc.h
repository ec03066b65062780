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

// One try at unlinking the first of a list of `nodes`, if its tag is in `tags` and, from the tag
// `first_sized` on, its length is at most `longest`. The low 32 bits of `top` number that node. The
// rest of the low half is kept and the high half is incremented. Returns the node unlinked, or else
// 0. The architecture lets the plain loads in the middle lose the reservation every time, so
// callers bound their tries.
inline uint32_t try_unlink(Pair* top, const void* nodes, uint32_t tags, uint32_t first_sized,
                           uint32_t longest) {
  uint64_t low = 0;
  uint64_t high = 0;
  uint64_t scratch = 0;
  uint32_t length = 0;
  uint32_t tag = 0;
  uint32_t node = 0;
  asm volatile(
      "   ldaxp  %[low], %[high], %[top]\n"
      "   mov    %w[node], %w[low]\n"
      "   cbz    %w[node], 1f\n"
      "   umaddl %[scratch], %w[node], %w[stride], %[nodes]\n"
      "   ldp    %w[length], %w[tag], [%[scratch], %[length_at]]\n"
      "   ldr    %w[scratch], [%[scratch], %[link_at]]\n"
      "   cmp    %w[tag], %w[first_sized]\n"
      "   ccmp   %w[length], %w[longest], #0, hs\n"
      "   b.hi   1f\n"
      "   lsr    %w[tag], %w[tags], %w[tag]\n"
      "   tbz    %w[tag], #0, 1f\n"
      "   bfxil  %[low], %[scratch], #0, #32\n"
      "   add    %[high], %[high], #1\n"
      "   stlxp  %w[scratch], %[low], %[high], %[top]\n"
      "   cbz    %w[scratch], 2f\n"
      "1: mov    %w[node], wzr\n"
      "   clrex\n"
      "2:"
      : [low] "=&r"(low), [high] "=&r"(high), [scratch] "=&r"(scratch), [length] "=&r"(length),
        [tag] "=&r"(tag), [node] "=&r"(node), [top] "+Q"(*top)
      : [nodes] "r"(nodes), [stride] "r"(UnlinkedNode::kBytes),
        [length_at] "i"(UnlinkedNode::kLengthAt), [link_at] "i"(UnlinkedNode::kLinkAt),
        [tags] "r"(tags), [first_sized] "r"(first_sized), [longest] "r"(longest)
      : "cc", "memory");
  return node;
}

}  // namespace dwcas::arch::llsc
