// ARM64 with GCC or Clang: CASP where the CPU has it, LDXP/STXP elsewhere.
#pragma once

#include <cstdlib>
#include <cstring>
#if defined(__linux__)
#include <sys/auxv.h>
#endif

#include "arch/arm64_llsc.h"
#include "arch/arm64_lse.h"

namespace dwcas::arch {

inline constexpr const char* kName = "arm64";
inline constexpr bool kHasExclusives = true;

inline bool choose_lse() noexcept {
  const char* forced = std::getenv("DWCAS_ARM64");
  if (forced != nullptr && std::strcmp(forced, "llsc") == 0) return false;
#if defined(__linux__)
  constexpr unsigned long kHwcapAtomics = 1UL << 8;
  return (getauxval(AT_HWCAP) & kHwcapAtomics) != 0;
#elif defined(__APPLE__)
  return true;  // Every Apple silicon Mac has them.
#else
  return false;
#endif
}

inline const bool kUseLse = choose_lse();

inline const char* instruction() { return kUseLse ? "casp" : "ldxp/stxp"; }

inline bool supported() { return true; }

inline bool raw_compare_exchange(Pair* target, Pair& expected, Pair desired) {
  return kUseLse ? lse::compare_exchange(target, expected, desired)
                 : llsc::compare_exchange(target, expected, desired);
}

inline void prefetch_for_read(const void* address) { __builtin_prefetch(address, 0); }
inline void prefetch_for_write(const void* address) { __builtin_prefetch(address, 1); }

// YIELD is a no-op on cores without SMT; ISB takes about as long as x86's PAUSE.
inline void pause() { asm volatile("isb" ::: "memory"); }

}  // namespace dwcas::arch
