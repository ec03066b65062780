// x86-64 and ARM64 with MSVC, which has no inline assembly.
#pragma once

#include <intrin.h>

#include "arch/pair.h"

namespace dwcas::arch {

inline constexpr bool kHasExclusives = false;

#if defined(_M_ARM64)

inline constexpr const char* kName = "arm64";

// The compiler picks the instruction; this names the one that its default target, ARMv8.0, has.
inline const char* instruction() { return "ldxp/stxp"; }
inline bool supported() { return true; }
inline void prefetch_for_read(const void* address) { __prefetch(address); }
inline void prefetch_for_write(const void* address) { __prefetch(address); }
inline void pause() { __isb(_ARM64_BARRIER_SY); }

#else

inline constexpr const char* kName = "x64";

inline const char* instruction() { return "cmpxchg16b"; }
inline void prefetch_for_read(const void* address) {
  _mm_prefetch(static_cast<const char*>(address), _MM_HINT_T0);
}
inline void prefetch_for_write(const void* address) { _m_prefetchw(address); }
inline void pause() { _mm_pause(); }

inline bool supported() {
  constexpr int kCmpxchg16b = 1 << 13;
  int registers[4] = {};
  __cpuid(registers, 1);
  return (registers[2] & kCmpxchg16b) != 0;
}

#endif

inline bool raw_compare_exchange(Pair* target, Pair& expected, Pair desired) {
  return _InterlockedCompareExchange128(
             reinterpret_cast<volatile long long*>(target), static_cast<long long>(desired.high),
             static_cast<long long>(desired.low), reinterpret_cast<long long*>(&expected)) != 0;
}

}  // namespace dwcas::arch
