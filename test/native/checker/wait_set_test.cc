// Whom a WaitSet wakes. That too many are woken is not a fault that any other scenario can see.
#include "checker/check.h"

namespace dwcas::test {
namespace {

// Records each wake-up as its thread's id and its mode's letter.
struct Bench final : Threads {
  Bench() : Threads(kHighWater) {}

  void wake(uint32_t id, WaitMode mode) override {
    woken += {static_cast<char>('0' + id), kLetters[static_cast<size_t>(mode)]};
  }

  void register_waiter(std::string_view modes) {
    for (uint32_t id = 0; id < modes.size(); ++id) {
      const auto mode = static_cast<WaitMode>(kLetters.find(modes[id]));
      require(
          waiters.register_waiter({id, this}, mode) && !waiters.register_waiter({id, this}, mode),
          "register_waiter() is wrong about who is registered");
    }
  }

  std::string notify(size_t items) {
    waiters.notify({0, this}, items);
    return std::exchange(woken, {});
  }

  static constexpr std::string_view kLetters = "bawp";
  static inline const std::atomic<uint32_t> kHighWater{kThreads};

  WaitSet<Checked> waiters = build<WaitSet<Checked>>();
  std::string woken;
};

}  // namespace

TEST_CASE("an item wakes one blocked thread, and every event loop that does not recheck") {
  check_alone([] {
    Bench bench;
    bench.register_waiter("bbaap");
    CHECK(bench.notify(1) == "0b2a3a");
    CHECK(!bench.waiters.has(4, WaitMode::kPolling));
    CHECK(bench.notify(1) == "1b");
    CHECK(bench.notify(1) == "");
  });
}

TEST_CASE("a loop that rechecks is woken only if nobody else is, and learns that it was skipped") {
  check_alone([] {
    Bench bench;
    bench.register_waiter("wwb");
    CHECK(bench.notify(1) == "2b");
    CHECK(bench.waiters.skips() == 1);
    CHECK(bench.notify(1) == "0w");
    CHECK(bench.notify(1) == "1w");
    CHECK(bench.waiters.skips() == 2);
  });
}

TEST_CASE("a thread that is forgotten is not woken") {
  check_alone([] {
    Bench bench;
    bench.register_waiter("bawb");
    for (const uint32_t id : {0, 1, 2}) bench.waiters.forget(id);
    CHECK(bench.notify(SIZE_MAX) == "3b");
  });
}

}  // namespace dwcas::test
