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
  template <class System = M>
  void signal(const System& system = {}) {
    if (state_.exchange(kSignalled) == kAsleep) system.wake(state_);
  }

  [[nodiscard]] bool is_signalled() const { return state_.load() == kSignalled; }

  // Makes the wake-up system call whatever the state. A signaller may have died between setting the
  // flag and its own system call, which would leave the owner asleep.
  template <class System>
  void force_wake(const System& system) {
    system.wake(state_);
  }

  // For the owner only. Blocks until signalled, or for about `limit`.
  template <class System = M>
  void wait(std::chrono::nanoseconds limit, const System& system = {}) {
    uint32_t expected = kIdle;
    if (state_.compare_exchange_strong(expected, kAsleep)) system.sleep(state_, kAsleep, limit);
    state_.exchange(kIdle);  // Not a store: it may use up a signal, and must see what preceded it.
  }

 private:
  static constexpr uint32_t kIdle = 0;
  static constexpr uint32_t kSignalled = 1;
  static constexpr uint32_t kAsleep = 2;

  typename M::template Atomic<uint32_t> state_{};
};

}  // namespace dwcas
