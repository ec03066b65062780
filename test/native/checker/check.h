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

// Runs `attempt(life)` alone for each life from 0, for as long as it says that a thread died.
inline void check_at_every_death(const std::function<bool(uint64_t)>& attempt) {
  uint64_t life = 0;
  for (bool died = true; std::exchange(died, false); ++life) {
    CAPTURE(life);
    check_alone([&] { died = attempt(life); });
  }
  CHECK(life > 2);
}

}  // namespace dwcas::test
