// The real machine, as the parameter `M` of every algorithm. The checker passes its own, which
// switches threads at each of these operations. Zeroed memory must be a valid Atomic and
// AtomicPair.
#pragma once

#include <atomic>

#include "arch/arch.h"
#include "os/os.h"

namespace dwcas {

struct Machine {
  template <class T>
  using Atomic = std::atomic<T>;
  using AtomicPair = arch::AtomicPair;

  // Whether AtomicPair::try_unlink exists.
  static constexpr bool kHasExclusives = arch::kHasExclusives;

  static void pause() { arch::pause(); }

  static void sleep(Atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds limit) {
    os::sleep(word, expected, limit);
  }

  static void wake(Atomic<uint32_t>& word) { os::wake(word); }
};

}  // namespace dwcas
