// The machine that the checkers give the shipped templates.
#pragma once

#include <chrono>
#include <cstring>
#include <vector>

#include "checker/atomic.h"
#include "checker/clock.h"
#include "checker/scenario.h"

#if defined(DWCAS_ALWAYS_INLINE)
#error "Include this before any header of native/"
#endif

// arch.h finds this `std` first, so the shipped AtomicPair is made of checked atomics, and it is
// its own code and memory orders that are checked.
namespace dwcas::arch::std {
using namespace ::std;
template <class T>
using atomic = test::Atomic<T>;
}  // namespace dwcas::arch::std

// A broken invariant fails the execution instead of aborting, so its schedule is reported.
#include "base/assert.h"
#undef DWCAS_ASSERT
#define DWCAS_ASSERT(condition, invariant) \
  ::dwcas::test::require(condition, "broken invariant: " invariant)

#include "arch/arch.h"
#include "checker/memory.h"
#include "waiter.h"

namespace dwcas::test {

struct Checked {
  template <class T>
  using Atomic = test::Atomic<T>;

  // Only what is assembly is replaced.
  struct AtomicPair : arch::AtomicPair {
    // The shipped loads, as one step. pair_test.cc shows that nothing is gained by coming between.
    [[nodiscard]] arch::Pair load() const;

    bool compare_exchange(arch::Pair& expected, arch::Pair desired) {
      return swap_words(this, sizeof(uint64_t), 2, &expected, &desired, std::memory_order_seq_cst);
    }

    // Loses its reservation for no reason one time in three.
    uint32_t try_unlink(const void* nodes, uint32_t tags, uint32_t first_sized, uint32_t longest);
  };

  static constexpr bool kHasExclusives = true;

  static uint64_t now() { return TestClock::now(); }
  static void pause() { step(); }
  static void back_off(uint32_t /*losses*/) {}
  static void sleep(Atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds limit);
  static void wake(Atomic<uint32_t>& word);
};

// Builds a structure in memory that lasts until the next execution.
template <class Structure, class... Arguments>
Structure build(Arguments... arguments) {
  Arena measured(kThreads);
  [[maybe_unused]] const Structure unbacked(measured, arguments...);
  return Structure(memory().carve(measured), arguments...);
}

}  // namespace dwcas::test
