// Mutexes, semaphores and latches.
#include <doctest/doctest.h>

#include "classes/lock.h"
#include "killpoints/peer.h"

namespace dwcas::test {
namespace {

struct Shape {
  Structure structure;
  uint32_t count;
  uint32_t limit;
};

constexpr Shape kMutex{Structure::kMutex, 1, 1};
// With room for more, so that a permit that comes back twice shows.
constexpr Shape kFair{Structure::kFairSemaphore, 3, 9};
constexpr Shape kUnfair{Structure::kUnfairSemaphore, 3, 9};
constexpr Shape kLatch{Structure::kUnfairSemaphore, 0, 1};

constexpr AcquireRequest kWaiting{.waiting = true};
constexpr AcquireRequest kBorrowing{.lent = true};
constexpr bool kLent = true;

Act acquire(AcquireRequest request = {}) {
  return [=](Peer& peer) {
    require(peer.in<calls::Acquire>()->acquire(request) == Status::kOk, "it was not free");
  };
}

Act release(bool lent = false) {
  return [=](Peer& peer) {
    require(peer.in<calls::Release>()->release(lent) == Status::kOk, "it was not held");
  };
}

void wait_for_turn(Peer& peer) {
  require(peer.in<calls::Acquire>()->acquire(kWaiting) == Status::kEmpty, "it was free");
  peer.doze(Side::kTake);
}

std::string judge_mutex(Trial& trial, Survivors& peers) {
  const Status early =
      trial.recovers_late() ? peers.survivor.in<calls::Acquire>()->acquire({}) : Status::kEmpty;
  peers.recover();
  peers.require_no_waits(Side::kTake);
  if (early != Status::kEmpty) {
    require(peers.successor().in<calls::Acquire>()->acquire({}) == Status::kEmpty,
            "recovery took it from the living");
    release()(peers.survivor);
  }
  const Status status = peers.successor().in<calls::Acquire>()->acquire({});
  require(status != Status::kEmpty, "it stays locked");
  require(peers.survivor.in<calls::Acquire>()->acquire(kWaiting) == Status::kEmpty,
          "it has two holders");
  peers.require_wakes(Side::kTake, [&] { release()(peers.successor()); });
  acquire(kWaiting)(peers.survivor);
  require(early == Status::kEmpty || status == Status::kOk, "one death was reported twice");
  return early == Status::kOwnerDied || status == Status::kOwnerDied ? "owner died" : "free";
}

// The outcome is how many permits there are.
std::string judge_permits(Trial& trial, Survivors& peers) {
  // This overwrites the victim's receipt.
  const bool taken = trial.recovers_late() &&
                     peers.survivor.in<calls::Acquire>()->acquire(kBorrowing) == Status::kOk;
  peers.recover();
  peers.require_no_waits(Side::kTake);
  if (taken) release(kLent)(peers.survivor);
  const uint64_t available = peers.survivor.in<calls::Available>()->available();
  // Leaving gives back what the id has borrowed, which must be only this one permit.
  if (recovery_is_on()) {
    Peer visitor(peers.object);
    visitor.in<calls::Acquire>()->acquire(kBorrowing);
  }
  uint64_t permits = 0;
  while (peers.successor().in<calls::Acquire>()->acquire(kBorrowing) == Status::kOk) ++permits;
  require(permits == available, "the count is wrong");
  peers.require_wakes(Side::kTake, [&] { release(kLent)(peers.successor()); });
  return std::to_string(permits);
}

void check(const std::string& name, Shape shape, const Act& prelude, const Act& operation,
           const std::vector<std::string>& outcomes, size_t recoveries = 0) {
  check_kills(name, outcomes, recoveries, [&](Trial& trial) {
    Survivors peers(trial, object_in(trial, shape.structure, shape.count, shape.limit));
    peers.survivor.register_waiter(Side::kTake, WaitMode::kBlocked);
    peers.kill(prelude, operation);
    return (shape.structure == Structure::kMutex ? judge_mutex : judge_permits)(trial, peers);
  });
}

}  // namespace

TEST_CASE("mutex") {
  check("mutex: lock", kMutex, all({}), acquire(), {"free", "owner died"}, 2);
  check("mutex: unlock", kMutex, acquire(), release(), {"owner died", "free"}, 2);
  // The victim waits for a mutex that it holds, as when one of its calls awaits another.
  check("mutex: wait for a turn", kMutex, acquire(), wait_for_turn, {"owner died"}, 3);
  check("mutex: lock in turn", kMutex, all({acquire(), wait_for_turn, release()}),
        acquire(kWaiting), {"free", "owner died"});
}

TEST_CASE("semaphore") {
  const Act borrow = acquire(kBorrowing);
  check("semaphore: borrow", kFair, all({}), all({borrow, borrow}), {"3"}, 3);
  check("semaphore: return", kFair, all({borrow, borrow}), release(kLent), {"3"}, 2);
  check("semaphore: acquire for good", kUnfair, borrow, acquire(), {"3", "2"});
  check("semaphore: release", kUnfair, borrow, release(), {"3", "4"});
  check("semaphore: wait for a turn", kFair, all({borrow, borrow, borrow}), wait_for_turn, {"3"});
}

TEST_CASE("latch") {
  check("latch: signal", kLatch, all({}), release(), {"0", "1"});
  check("latch: wait", kLatch, all({}), all({wait_for_turn, release(), acquire(kWaiting)}),
        {"0", "1", "0"});
}

}  // namespace dwcas::test
