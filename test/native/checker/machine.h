// The machine that the checker gives the shipped templates: sequentially consistent, with a
// scheduling point before every atomic operation.
#pragma once

#include <chrono>
#include <cstring>
#include <vector>

#include "checker/scheduler.h"
#include "waiter.h"

namespace dwcas::test {

struct Checked {
  template <class T>
  struct Atomic {
    T load(std::memory_order /*order*/ = {}) const {
      step();
      return value;
    }
    void store(T next, std::memory_order /*order*/ = {}) { exchange(next); }
    T exchange(T next) {
      return update([&](T) { return next; });
    }
    T fetch_add(T n) {
      return update([&](T old) { return old + n; });
    }
    T fetch_sub(T n) {
      return update([&](T old) { return old - n; });
    }
    T fetch_or(T bits) {
      return update([&](T old) { return old | bits; });
    }
    T fetch_and(T bits) {
      return update([&](T old) { return old & bits; });
    }

    bool compare_exchange_strong(T& expected, T desired) {
      const T old = update([&](T seen) { return seen == expected ? desired : seen; });
      return std::exchange(expected, old) == old;
    }

    template <class Next>
    T update(Next next) {
      step();
      return std::exchange(value, next(value));
    }

    T value;
  };

  struct AtomicPair {
    [[nodiscard]] arch::Pair load() const { return pair.load(); }
    [[nodiscard]] uint64_t load_low() const { return load().low; }
    [[nodiscard]] uint64_t load_high() const { return load().high; }
    [[nodiscard]] arch::Pair peek() const { return {load().low, load().high}; }
    bool compare_exchange(arch::Pair& expected, arch::Pair desired) {
      return pair.compare_exchange_strong(expected, desired);
    }

    void overwrite(arch::Pair desired) {
      pair.update([&](arch::Pair old) { return arch::Pair{old.low, desired.high}; });
      pair.update([&](arch::Pair old) { return arch::Pair{desired.low, old.high}; });
    }

    // Loses its reservation for no reason one time in three.
    uint32_t try_unlink(const void* links, size_t stride) {
      arch::Pair seen = load();
      const auto node = static_cast<uint32_t>(seen.low);
      if (node == 0 || steps_taken() % 3 == 0) return 0;
      const auto* link = reinterpret_cast<const Atomic<uint32_t>*>(static_cast<const char*>(links) +
                                                                   node * stride);
      return compare_exchange(seen, {seen.low - node + link->load(), seen.high + 1}) ? node : 0;
    }

    Atomic<arch::Pair> pair;
  };

  static constexpr bool kHasExclusives = true;

  static void pause() { step(); }
  static void back_off(uint32_t /*losses*/) {}

  static void sleep(Atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds /*limit*/) {
    if (word.load() == expected) sleep_on(&word);
  }

  static void wake(Atomic<uint32_t>& word) {
    step();
    wake_on(&word);
  }
};

// Builds a structure in zeroed memory that every execution reuses, since mapping it costs far more
// than running the scenario.
template <class Structure, class... Arguments>
Structure build(Arguments... arguments) {
  struct alignas(arch::kFalseSharingRange) Line {
    std::array<std::byte, arch::kFalseSharingRange> bytes;
  };
  static std::vector<Line> memory;
  Arena measured(kThreads);
  [[maybe_unused]] const Structure unbacked(measured, arguments...);
  memory.resize(measured.measured_bytes() / sizeof(Line));
  std::memset(memory.data(), 0, measured.measured_bytes());
  Arena arena(measured, memory.front().bytes.data());
  return Structure(arena, arguments...);
}

}  // namespace dwcas::test
