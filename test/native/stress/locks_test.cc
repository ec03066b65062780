// The locks and the slot pool on real threads. What they guard is plain memory, so that a missing
// ordering is a race to ThreadSanitizer.
#include <doctest/doctest.h>

#include "memory/slot_pool.h"
#include "os/machine.h"
#include "stress/threads.h"
#include "sync/mutex.h"
#include "sync/unfair_semaphore.h"
#include "waiter.h"

namespace dwcas::test {
namespace {

constexpr uint64_t kEach = 10'000;

template <class Lock, class... Arguments>
uint64_t count_under(Arguments... arguments) {
  const auto region = Region<Lock>::create(kThreads, arguments...);
  Lock& lock = region->structure();
  ParkedThreads<Machine> threads;
  uint64_t count = 0;
  on_threads(4, [&](uint32_t id) {
    SourceOf<Source<Machine>, Lock> member(lock, id, threads);
    auto& local = member.local;
    for (uint64_t i = 0; i < kEach; ++i) {
      threads.block(member, Side::kTake, [&] { return lock.try_acquire(local, true); });
      ++count;
      lock.release(local);
    }
    member.leave();
  });
  return count;
}

}  // namespace

TEST_CASE("each lock excludes") {
  CHECK(count_under<Mutex<Machine>>(1U) == 4 * kEach);
  CHECK(count_under<Mutex<Machine>>(2U) == 4 * kEach);
  CHECK(count_under<FairSemaphore<Machine>>(1U, 1U) == 4 * kEach);
  CHECK(count_under<UnfairSemaphore<Machine>>(1U, 1U) == 4 * kEach);
  CHECK(count_under<UnfairSemaphore<Machine>>(1U, kMaxPermits) == 4 * kEach);
}

TEST_CASE("a slot has one owner at a time") {
  const auto region = Region<SlotPool<Machine>>::create(kThreads, 3U);
  std::array<uint64_t, 4> uses{};
  on_threads(4, [&](uint32_t /*id*/) {
    for (uint64_t done = 0; done < kEach;) {
      const Ref slot = region->structure().try_acquire();
      if (slot == 0) continue;
      ++uses.at(slot);
      done += region->structure().release(slot) ? 1 : 0;
    }
  });
  CHECK(uses[1] + uses[2] + uses[3] == 4 * kEach);
}

}  // namespace dwcas::test
