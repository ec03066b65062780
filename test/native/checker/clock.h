// The time of the checked machine, which starts anew in each execution and passes only when a test
// says so.
#pragma once

#include <cstdint>

namespace dwcas::test {

struct TestClock {
  static constexpr uint64_t kTick = 1000;  // A time to live of 1.

  static uint64_t now() { return ++readings, time; }
  static void restart() { time = 1, readings = 0; }
  static void tick() { time += kTick; }
  static void pass(uint64_t microseconds) { time += microseconds; }

  static inline uint64_t time = 1;
  static inline uint64_t readings = 0;
};

}  // namespace dwcas::test
