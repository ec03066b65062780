// WakeKeySet on real threads: every key that is added is drained, and exactly once.
#include "threads/wake_keys.h"

#include <doctest/doctest.h>

#include "stress/threads.h"

namespace dwcas::test {
namespace {

constexpr uint32_t kAdders = 2;
constexpr uint32_t kRounds = 2000;

// The adders take alternate keys, so they share every word. Rounds differ in where they end,
// because a later key in the same word would hide a lost bit of the summary.
uint32_t keys_in(uint32_t round) { return kMaxWakeKeys - round * 37 % kMaxWakeKeys; }

}  // namespace

TEST_CASE("no wake key is lost, or drained twice") {
  WakeKeySet set;
  std::atomic<uint32_t> rounds_checked{0};
  std::atomic<uint32_t> rounds_added{0};  // Summed over the adders.
  uint32_t wrong = 0;

  const auto add = [&](uint32_t adder, uint32_t round) {
    while (rounds_checked.load() != round) std::this_thread::yield();
    for (uint32_t key = adder; key < keys_in(round); key += kAdders) {
      set.add(static_cast<WakeKey>(key));
    }
    rounds_added.fetch_add(1);
  };

  // The last drain of a round starts after its last add, and so must leave nothing behind.
  const auto drain = [&](uint32_t round) {
    std::array<uint32_t, kMaxWakeKeys> drained{};
    for (bool last = false; !last;) {
      last = rounds_added.load() == (round + 1) * kAdders;
      bool found = false;
      set.drain([&](WakeKey key) {
        ++drained.at(key);
        found = true;
      });
      if (!found) std::this_thread::yield();
    }
    for (uint32_t key = 0; key < kMaxWakeKeys; ++key) {
      if (drained[key] != (key < keys_in(round) ? 1U : 0U)) ++wrong;
    }
    rounds_checked.store(round + 1);
  };

  on_threads(kAdders + 1, [&](uint32_t id) {
    for (uint32_t round = 0; round < kRounds; ++round)
      id == kAdders ? drain(round) : add(id, round);
  });
  CHECK(wrong == 0);
}

}  // namespace dwcas::test
