// What a build with DWCAS_TESTING lets tests see and change. In any other build it costs nothing.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

namespace dwcas::testing {

#if defined(DWCAS_TESTING)
inline constexpr bool kEnabled = true;
#else
inline constexpr bool kEnabled = false;
#endif

// The paths that set each algorithm apart, and that no result shows to have been taken.
// clang-format off
#define DWCAS_PATHS(X)                                                                       \
  X(RingShortCut) X(TailHelped) X(HandOver) X(GiveBack) X(Filler) X(LastItemUnlinked)        \
  X(Reversal) X(Elimination) X(ExclusivePop) X(TaggedSwap) X(TokenShortCut) X(SpinnerWaited) \
  X(SentinelLinked) X(FingerUsed) X(LoopWoken) X(LoopPolled) X(Sweep) X(SweepCalledOff)
// clang-format on

enum class Path : uint8_t {
#define DWCAS_ENUMERATOR(name) k##name,
  DWCAS_PATHS(DWCAS_ENUMERATOR)
#undef DWCAS_ENUMERATOR
      kCount
};

inline std::array<std::atomic<uint64_t>, static_cast<size_t>(Path::kCount)> taken{};

// How many more commits succeed. A negative number is no limit.
inline std::atomic<int64_t> commits_left{-1};

inline void note([[maybe_unused]] Path path) {
  if constexpr (kEnabled) taken[static_cast<size_t>(path)].fetch_add(1, std::memory_order_relaxed);
}

inline bool refuses_commit() {
  if constexpr (kEnabled) {
    for (int64_t left = commits_left.load(); left >= 0;) {
      if (left == 0 || commits_left.compare_exchange_weak(left, left - 1)) return left == 0;
    }
  }
  return false;
}

}  // namespace dwcas::testing
