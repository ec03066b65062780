// Threads that never sleep, for tests of who is woken.
#pragma once

#include "checker/check.h"

namespace dwcas::test {

struct RecordingThreads : Threads {
  // A letter for each WaitMode.
  static constexpr std::string_view kLetters = "bawp";
  static inline const std::atomic<uint32_t> kHighWater{kThreads};

  RecordingThreads() : Threads(kHighWater) {}

  void wake(uint32_t id, WaitMode mode) final {
    woken += {static_cast<char>('0' + id), kLetters[static_cast<size_t>(mode)]};
  }

  std::string woken;  // Each wake-up, as its thread's id and its mode's letter.
};

}  // namespace dwcas::test
