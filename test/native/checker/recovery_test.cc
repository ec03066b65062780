// Waiters between processes, one step at a time: their turns, and what becomes of the others when
// one dies or is stopped.
#include "checker/channels.h"
#include "checker/participants.h"
#include "checker/recording_threads.h"
// Headers of native/ must come after the checked machine.
#include "sync/channel.h"
#include "sync/flavours/leased.h"
#include "sync/robust_locks.h"

namespace dwcas::test {
namespace {

constexpr uint64_t kLongestAbsence = WaitOrder<Checked>::kLongestAbsence;

struct Locking : Participants<RobustLock<Checked, OwnedLock<Checked>>> {
  // Thread 0 holds it, and then 2 and 1 go to sleep.
  explicit Locking(bool fair) : Participants(fair) {
    for (const uint32_t id : {0, 2, 1}) takes(id);
  }

  bool takes(uint32_t id) {
    if (shared.try_acquire(locals[id], true) != Status::kEmpty) return true;
    sleep(id, Side::kTake);
    return false;
  }

  void release(uint32_t id) { CHECK(shared.release(locals[id]) == Status::kOk); }
};

struct Queueing : Participants<Channel<LeasedFlavour<Checked>>> {
  explicit Queueing(uint32_t capacity = 4) : Participants(capacity, uint64_t{bytes_in(2)}, 2U) {}

  bool tries(uint32_t id, uint32_t granules, bool waiting = false, bool patient = false) {
    static constexpr std::array<std::byte, bytes_in(2)> kBytes{};
    if (granules == 0) return shared.push(locals[id], {}) == Status::kOk;
    const auto bytes = std::span(kBytes).first(bytes_in(granules));
    return shared.push_bytes(locals[id], kFirstPayloadTag, bytes, waiting, patient) == Status::kOk;
  }

  bool pushes(uint32_t id, uint32_t granules) {
    if (tries(id, granules, true, true)) return true;
    sleep(id, Side::kGive);
    return false;
  }

  bool pops(uint32_t id) {
    Item item{};
    return shared.pop(locals[id], item, kAnything) == Status::kOk;
  }

  uint64_t retry_time(uint32_t id) { return shared.retry_time(locals[id], Side::kGive); }

  bool leases(uint32_t id) {
    LeasedRing<Checked>::Lease lease{};
    return shared.lease(locals[id], lease, kAnything, {place.data(), nullptr}, 0) == Status::kOk;
  }

  std::array<std::byte, bytes_in(2)> place{};
};

// Over all executions so far.
uint64_t stops = 0;

// A push of all the room waits, and its thread is stopped for good after `life` steps, while
// another empties the queue. A third, which sleeps only until its retry time, must then get in.
class Stopping final : public Scenario {
 public:
  explicit Stopping(uint64_t life) : life_(life) { all_.tries(2, 1); }

  [[nodiscard]] int threads() const override { return 2; }

  void run(int thread) override {
    if (thread == 1) return require(all_.pops(1), "nothing to pop");
    const auto wait = [this] {
      if (!try_push()) all_.sleep(0, Side::kGive), try_push();
    };
    if (dies_within(life_, wait)) ++stops;
  }

  void verify() override {
    while (all_.pops(1)) {
    }
    while (!all_.pushes(2, 1)) {
      const uint64_t time = all_.retry_time(2);
      // A thread that is stopped while it copies does hold the room.
      if (time == 0 && trying_) return;
      require(time > TestClock::time, "a push sleeps with nobody to wake it");
      TestClock::time = time;
      require(time < 2 * kLongestAbsence, "a stopped waiter holds up a push");
    }
  }

 private:
  bool try_push() {
    trying_ = true;
    const bool pushed = all_.tries(0, 2, true, true);
    trying_ = false;
    return pushed;
  }

  uint64_t life_;
  Queueing all_;
  bool trying_ = false;
};

}  // namespace

TEST_CASE("a fair lock between processes wakes and serves its waiters in turn") {
  check_alone([] {
    Locking all(true);
    all.release(0);
    CHECK((all.is_asleep(1, Side::kTake) && !all.is_asleep(2, Side::kTake)));
    CHECK(!all.takes(1));
    CHECK(all.takes(2));
    CHECK(all.shared.held_by_thread(all.locals[2]));
    CHECK(!all.shared.held_by_thread(all.locals[1]));
    all.release(2);
    CHECK(all.takes(1));
  });
}

TEST_CASE("an unfair lock between processes wakes all of its waiters") {
  check_alone([] {
    Locking all(false);
    all.release(0);
    CHECK((!all.is_asleep(1, Side::kTake) && !all.is_asleep(2, Side::kTake)));
  });
}

TEST_CASE("the first waiter for a lock loses its turn if it is stopped, and not if it answers") {
  for (const bool stopped : {false, true}) {
    check_alone([&] {
      Locking all(true);
      all.release(0);
      for (int round = 0; round < 2; ++round) {
        CHECK(!all.takes(1));
        if (!stopped) all.sleep(2, Side::kTake);
        all.drop_stalled_waiters();
        TestClock::pass(kLongestAbsence);
      }
      CHECK(all.takes(1) == stopped);
    });
  }
}

TEST_CASE("those who gave way to a stopped push are woken when it loses its turn") {
  check_alone([] {
    Queueing all;
    CHECK((all.pushes(0, 1) && !all.pushes(1, 2)));
    all.shared.wake_all(all.locals[0].caller);
    CHECK((!all.pushes(2, 1) && !all.pushes(3, 1)));
    TestClock::pass(kLongestAbsence);
    CHECK(all.is_asleep(3, Side::kGive));
    CHECK(all.pushes(2, 1));
    CHECK(!all.is_asleep(3, Side::kGive));
  });
}

TEST_CASE("a push that keeps trying keeps its turn, though it is never seen asleep") {
  check_alone([] {
    Queueing all;
    CHECK(all.pushes(0, 1));
    for (int round = 0; round < 4; ++round) {
      CHECK(!all.pushes(1, 2));
      all.shared.wake_all(all.locals[0].caller);
      CHECK(!all.pushes(2, 1));
      TestClock::pass(kLongestAbsence);
    }
  });
}

TEST_CASE("a push gets past a waiter that is stopped at any step") {
  const uint64_t attempts = for_each_death(stops, [](uint64_t life) {
    check(factory_of<Stopping>(life), {20, 1});
  });
  CHECK(attempts > 20);
}

TEST_CASE("a push keeps its turn while it sleeps, and for a while after it is woken") {
  check_alone([] {
    Queueing all;
    CHECK((all.pushes(0, 1) && !all.pushes(1, 2)));
    for (int round = 0; round < 2; ++round) {
      TestClock::pass(kLongestAbsence);
      CHECK(!all.pushes(2, 1));
      CHECK(all.is_asleep(1, Side::kGive));
    }
    CHECK(all.pops(0));
    CHECK(!all.pushes(2, 1));
    TestClock::pass(kLongestAbsence - 1);
    CHECK(!all.pushes(2, 1));
    TestClock::pass(1);
    CHECK(all.pushes(2, 1));
  });
}

TEST_CASE("a push that is stopped as it registers loses its turn, though nobody pops again") {
  check_alone([] {
    Queueing all;
    CHECK((all.pushes(0, 1) && all.pushes(0, 0) && !all.tries(1, 2, true, true) && all.pops(0)));
    all.sleep(1, Side::kGive);
    CHECK(!all.pushes(2, 1));
    TestClock::pass(kLongestAbsence);
    CHECK(all.pushes(2, 1));
  });
}

TEST_CASE("a push that has lost its turn comes back ahead of later ones") {
  check_alone([] {
    Queueing all;
    CHECK((all.pushes(0, 1) && !all.pushes(1, 2) && all.pops(0) && !all.pushes(2, 1)));
    TestClock::pass(kLongestAbsence);
    CHECK((all.pushes(2, 1) && !all.pushes(3, 2) && !all.pushes(1, 2) && all.pops(0)));
    CHECK(!all.pushes(3, 2));
    CHECK(all.pushes(1, 2));
  });
}

TEST_CASE("a push that cannot wait gives way only while the queue has items") {
  for (const uint32_t granules : {0, 1}) {
    check_alone([&] {
      Queueing all(2);
      CHECK((all.pushes(0, 1) && !all.pushes(1, 2)));
      CHECK(!all.tries(2, granules));
      CHECK(all.pops(0));
      CHECK(all.tries(2, granules));
    });
  }
}

TEST_CASE("a push has a retry time only if it gives way to another thread") {
  check_alone([] {
    Queueing all;
    CHECK((all.pushes(0, 1) && !all.pushes(1, 2)));
    CHECK((!all.pushes(2, 2) && all.retry_time(2) == 0));
    CHECK((!all.tries(1, 1) && all.retry_time(1) == 0));
    CHECK((!all.pushes(3, 1) && all.retry_time(3) > TestClock::time));
    CHECK(all.retry_time(3) == 0);
  });
}

TEST_CASE("a thread's other pushes neither pass its waiting push nor end its turn") {
  check_alone([] {
    Queueing all;
    CHECK((all.pushes(0, 1) && !all.pushes(1, 2) && all.pops(0)));
    CHECK(!all.tries(1, 1));
    all.shared.close(all.locals[0]);
    CHECK(!all.tries(1, 1));
    CHECK(all.locals[1].ticket != 0);
  });
}

TEST_CASE("a lock's waiter that has stopped in its sleep is woken, and then loses its turn") {
  check_alone([] {
    Locking all(true);
    all.release(0);
    all.sleep(2, Side::kTake);
    all.drop_stalled_waiters();
    CHECK(!all.is_asleep(2, Side::kTake));
    CHECK(!all.takes(1));
    TestClock::pass(kLongestAbsence);
    all.drop_stalled_waiters();
    CHECK(!all.is_asleep(1, Side::kTake));
    CHECK(all.takes(1));
  });
}

TEST_CASE("a dead thread's leases and its turn go to others, who are woken") {
  check_alone([] {
    Queueing all;
    CHECK((all.pushes(1, 1) && all.leases(1) && !all.pushes(1, 2) && !all.pushes(2, 1)));
    all.sleep(3, Side::kTake);
    all.reap(1);
    CHECK((!all.is_asleep(2, Side::kGive) && !all.is_asleep(3, Side::kTake)));
    CHECK(all.leases(3));
    CHECK(all.pushes(2, 1));
  });
}

TEST_CASE("a dead thread is not woken") {
  const auto check_forgotten = [](auto all) {
    for (const Side side : {Side::kTake, Side::kGive}) all->sleep(1, side);
    RecordingThreads threads;
    all->shared.reap({0, &threads}, 1);
    CHECK(threads.woken.empty());
  };
  check_alone([&] { check_forgotten(std::make_unique<Queueing>()); });
  check_alone([&] {
    check_forgotten(std::make_unique<Participants<RobustLock<Checked, OwnedLock<Checked>>>>(true));
  });
}

}  // namespace dwcas::test
