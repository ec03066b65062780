// What every checked test includes first.
#pragma once

#include <doctest/doctest.h>

#include <string_view>

#include "checker/machine.h"

namespace dwcas::test {

// Operations as letters, whose meaning is the scenario's own.
struct Script {
  uint32_t capacity;
  std::string_view before;
  std::vector<std::string_view> threads;
};

// Few enough reservations that their nodes are reused.
inline constexpr uint32_t kWaiters = 6;

inline void check(const Factory& factory, Plan plan) { CHECK(explore(factory, plan) == ""); }

// Exhaustive with two threads and two preemptions, or more threads and one.
inline Plan safe(const Script& script) { return {3000, script.threads.size() == 2 ? 2 : 1}; }
inline Plan lock_free(const Script& script) { return {3000, safe(script).preemptions, true}; }

// For a test with one thread, which must still not spin or touch memory that is not committed.
inline void check_alone(const std::function<void()>& body) {
  struct Alone final : Scenario {
    explicit Alone(const std::function<void()>* what) : body(what) {}
    [[nodiscard]] int threads() const override { return 1; }
    void run(int /*thread*/) override { (*body)(); }
    void verify() override {}

    const std::function<void()>* body;
  };
  check(factory_of<Alone>(&body), {1});
}

// Calls `attempt(steps)`, which kills a thread after that many steps, for each number from 0. It
// ends with the first attempt that adds nothing to `deaths`, and returns how many it made.
inline uint64_t for_each_death(const uint64_t& deaths,
                               const std::function<void(uint64_t)>& attempt) {
  for (uint64_t steps = 0;; ++steps) {
    CAPTURE(steps);
    const uint64_t before = deaths;
    attempt(steps);
    if (deaths == before) return steps + 1;
  }
}

}  // namespace dwcas::test
