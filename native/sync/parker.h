// One thread's sticky wake-up flag. A signal that comes before the wait is kept, so none is lost;
// a leftover one only makes a later wait return early, and every waiter tries again on waking.
#pragma once

#include <chrono>
#include <cstdint>

namespace dwcas {

template <class M>
class Parker {
 public:
  // Wait-free, and makes a system call only if the owner is asleep.
  void signal() {
    if (state_.exchange(kSignalled) == kAsleep) M::wake(state_);
  }

  // For the owner only. Blocks until signalled, or for about `limit`.
  void wait(std::chrono::nanoseconds limit) {
    uint32_t expected = kIdle;
    if (state_.compare_exchange_strong(expected, kAsleep)) M::sleep(state_, kAsleep, limit);
    state_.store(kIdle);
  }

 private:
  static constexpr uint32_t kIdle = 0;
  static constexpr uint32_t kSignalled = 1;
  static constexpr uint32_t kAsleep = 2;

  typename M::template Atomic<uint32_t> state_{};
};

}  // namespace dwcas
