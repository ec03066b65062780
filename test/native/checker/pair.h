// One thread writes a pair in both ways while another loads it half by half.
#pragma once

#include "checker/check.h"

namespace dwcas::test {

class PairRace final : public Scenario {
 public:
  [[nodiscard]] int threads() const override { return 2; }
  void run(int thread) override { thread == 0 ? write() : read(); }
  void verify() override { require(pair_.peek() == arch::Pair{kLast, kLast}, "a write was lost"); }

 private:
  static constexpr uint64_t kLast = 4;

  static bool overwritten(uint64_t count) { return count != 3; }

  void write() {
    for (uint64_t count = 1; count <= kLast; ++count) {
      before_.store(count, std::memory_order_relaxed);
      arch::Pair expected{count - 1, count - 1};
      if (overwritten(count)) {
        pair_.overwrite({count, count});
      } else {
        require(pair_.compare_exchange(expected, {count, count}), "a swap failed for nothing");
      }
    }
  }

  void read() {
    for (int round = 0; round < 2; ++round) {
      const arch::Pair seen = pair_.arch::AtomicPair::load();
      require(seen.low == seen.high || (seen.low + 1 == seen.high && overwritten(seen.high)),
              "a load was torn");
      require(before_.load(std::memory_order_relaxed) >= seen.high, "a load saw too little");
    }
  }

  Checked::AtomicPair pair_{};
  Atomic<uint64_t> before_{};
};

}  // namespace dwcas::test
