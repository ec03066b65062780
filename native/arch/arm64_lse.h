// ARMv8.1 Large System Extensions. Assembled into every ARM64 build, run only where present.
#pragma once

#include "arch/pair.h"

namespace dwcas::arch::lse {

// CASP wants each operand in an even register and the one after it.
inline bool compare_exchange(Pair* target, Pair& expected, Pair desired) {
  const Pair wanted = expected;
  register uint64_t low asm("x0") = wanted.low;
  register uint64_t high asm("x1") = wanted.high;
  register uint64_t desired_low asm("x2") = desired.low;
  register uint64_t desired_high asm("x3") = desired.high;
  asm volatile(
      ".arch_extension lse\n"
      "caspal %[low], %[high], %[desired_low], %[desired_high], %[target]"
      : [low] "+r"(low), [high] "+r"(high), [target] "+Q"(*target)
      : [desired_low] "r"(desired_low), [desired_high] "r"(desired_high)
      : "memory");
  const Pair seen{low, high};
  expected = seen;
  return seen == wanted;
}

}  // namespace dwcas::arch::lse
