// Waiters between processes, one step at a time: their turns, and what becomes of the others when
// one dies or is stopped.
#include "checker/channels.h"
#include "checker/recording_threads.h"
// Headers of native/ must come after the checked machine.
#include "sync/channel.h"
#include "sync/flavours/leased.h"
#include "sync/robust_locks.h"

namespace dwcas::test {
namespace {

constexpr uint64_t kLongestAbsence = WaitOrder<Checked>::kLongestAbsence;

template <class Shared>
struct Participants {
  template <class... Arguments>
  explicit Participants(Arguments... arguments) : shared(build<Shared>(arguments...)) {
    for (uint32_t id = 0; id < kThreads; ++id) shared.join(locals[id], id, threads);
  }

  void sleep(uint32_t id, Side side) {
    shared.waiters(locals[id], side).register_waiter(locals[id].caller, WaitMode::kBlocked);
  }

  bool is_asleep(uint32_t id, Side side) { return shared.waiters(locals[id], side).has(id); }
  void reap(uint32_t id) { shared.reap(locals[0].caller, id); }
  void drop_stalled_waiters() { shared.drop_stalled_waiters(locals[0].caller); }

  ParkedThreads<Checked> threads;
  Shared shared;
  std::array<typename Shared::Local, kThreads> locals{};
};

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
  Queueing() : Participants(4U, uint64_t{bytes_in(2)}, 2U) {}

  bool pushes(uint32_t id, uint32_t granules) {
    static constexpr std::array<std::byte, bytes_in(2)> kBytes{};
    const auto bytes = std::span(kBytes).first(bytes_in(granules));
    if (shared.push_bytes(locals[id], kFirstPayloadTag, bytes, true) == Status::kOk) return true;
    sleep(id, Side::kGive);
    return false;
  }

  bool leases(uint32_t id) {
    LeasedRing<Checked>::Lease lease{};
    return shared.lease(locals[id], lease, kAnything, {place.data(), nullptr}, 0) == Status::kOk;
  }

  std::array<std::byte, bytes_in(2)> place{};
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
