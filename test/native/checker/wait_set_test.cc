// Whom a WaitSet wakes. That too many are woken is not a fault that any other scenario can see.
#include "checker/recording_threads.h"

namespace dwcas::test {
namespace {

struct Fixture final : RecordingThreads {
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

  WaitSet<Checked> waiters = build<WaitSet<Checked>>();
};

}  // namespace

TEST_CASE("an item wakes one blocked thread, and every event loop that does not recheck") {
  check_alone([] {
    Fixture fixture;
    fixture.register_waiter("bbaap");
    CHECK(fixture.notify(1) == "0b2a3a");
    CHECK(!fixture.waiters.has(4, WaitMode::kPolling));
    CHECK(fixture.notify(1) == "1b");
    CHECK(fixture.notify(1) == "");
  });
}

TEST_CASE("a loop that rechecks is woken only if nobody else is, and learns that it was skipped") {
  check_alone([] {
    Fixture fixture;
    fixture.register_waiter("wwb");
    CHECK(fixture.notify(1) == "2b");
    CHECK(fixture.waiters.skips() == 1);
    CHECK(fixture.notify(1) == "0w");
    CHECK(fixture.notify(1) == "1w");
    CHECK(fixture.waiters.skips() == 2);
  });
}

TEST_CASE("a thread that is forgotten is not woken") {
  check_alone([] {
    Fixture fixture;
    fixture.register_waiter("bawb");
    for (const uint32_t id : {0, 1, 2}) fixture.waiters.forget(id);
    CHECK(fixture.notify(SIZE_MAX) == "3b");
  });
}

}  // namespace dwcas::test
