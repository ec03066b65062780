// x86-64 with GCC or Clang. The instructions are inline because GCC sends 16-byte __atomic
// builtins to libatomic, which may take a lock.
#pragma once

#include <cpuid.h>

#include "arch/pair.h"

namespace dwcas::arch {

inline constexpr const char* kName = "x64";
inline constexpr bool kHasExclusives = false;

inline const char* instruction() { return "cmpxchg16b"; }

inline bool supported() {
  unsigned eax = 0;
  unsigned ebx = 0;
  unsigned ecx = 0;
  unsigned edx = 0;
  return __get_cpuid(1, &eax, &ebx, &ecx, &edx) != 0 && (ecx & bit_CMPXCHG16B) != 0;
}

// The LOCK prefix makes this a full barrier, whether or not the comparison holds.
inline bool raw_compare_exchange(Pair* target, Pair& expected, Pair desired) {
  bool swapped = false;
  asm volatile("lock cmpxchg16b %1"
               : "=@ccz"(swapped), "+m"(*target), "+a"(expected.low), "+d"(expected.high)
               : "b"(desired.low), "c"(desired.high)
               : "memory");
  return swapped;
}

inline void prefetch_for_read(const void* address) { asm("prefetcht0 (%0)" : : "r"(address)); }

// CPUs without PREFETCHW run it as a no-op.
inline void prefetch_for_write(const void* address) {
  asm("prefetchw %0" : : "m"(*static_cast<const char*>(address)));
}

inline void pause() { __builtin_ia32_pause(); }

}  // namespace dwcas::arch
