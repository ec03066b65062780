// The real machine, as the parameter `M` of every algorithm. The checker passes its own, which
// switches threads at each of these operations. Zeroed memory must be a valid Atomic and
// AtomicPair.
#pragma once

#include <algorithm>
#include <atomic>

#include "arch/arch.h"
#include "os/clock.h"
#include "os/os.h"

namespace dwcas {

struct Machine {
  template <class T>
  using Atomic = std::atomic<T>;
  using AtomicPair = arch::AtomicPair;

  // Whether AtomicPair::try_unlink exists.
  static constexpr bool kHasExclusives = arch::kHasExclusives;

  // Microseconds, from 1. The clock is monotonic, and the same in every process.
  static uint64_t now() { return os::machine_time(); }

  static void pause() { arch::pause(); }

  // After a lost race. While the loser stays away, the winner has the cache line for a run of
  // operations, where otherwise every one of them would fetch it from the other core.
  DWCAS_NEVER_INLINE static void back_off(uint32_t losses) {
    for (uint32_t i = 64U << std::min(losses, 3U); i != 0; --i) arch::pause();
  }

  static void sleep(Atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds limit) {
    os::sleep(word, expected, limit);
  }

  static void wake(Atomic<uint32_t>& word) { os::wake(word); }
};

}  // namespace dwcas
