// Hints, counts and buckets change no result, only how many steps an operation takes.
#include "checker/check.h"
#include "containers/leases.h"
#include "tables/table.h"

namespace dwcas::test {
namespace {

void require_within(uint64_t steps, const std::function<void()>& operation) {
  require(!dies_within(steps, operation), "it takes too many steps");
}

struct Leases {
  using Shared = LeasedRing<Checked>;

  Ref lease(Shared::Local& local) {
    Shared::Lease lease{};
    ring.push(caller, {});
    require(ring.lease(caller, local, kAnything, 0, lease) == Status::kOk, "no lease");
    highest = std::max(highest, lease.slot);
    return lease.slot;
  }

  Shared ring = build<Shared>(1U, 1024U);
  RingCaller caller;
  Shared::Local own;
  Ref highest = 0;
};

}  // namespace

TEST_CASE("a newcomer to a ring starts near its end") {
  check_alone([] {
    auto ring = build<Ring<Checked>>(200U);
    RingCaller regular;
    for (int count = 0; count < 110; ++count) ring.push(regular, {});
    const auto look = [&] { ring.has_room({}, 1); };
    require_within(18, look);
    require_within(3, look);
    for (int count = 0; count < 40; ++count) {
      RingCaller newcomer;
      require_within(4, [&] { ring.push(newcomer, {}); });
    }
  });
}

TEST_CASE("a push that follows a lease has no receipt to confirm") {
  check_alone([] {
    auto ring = build<LeasedRing<Checked>>(1U, 1U);
    RingCaller caller;
    LeasedRing<Checked>::Local local;
    LeasedRing<Checked>::Lease lease{};
    ring.push(caller, {});
    CHECK(ring.lease(caller, local, kAnything, 0, lease) == Status::kOk);
    CHECK(ring.ring().receipt_at(0) == 0);
  });
}

TEST_CASE("leases that are held for long do not make their table grow") {
  for (const bool newcomers : {false, true}) {
    check_alone([&] {
      constexpr uint32_t kHeld = 64;
      Leases all;
      for (uint32_t count = 0; count < kHeld; ++count) all.lease(all.own);
      std::array<Ref, 12> burst{};  // More than a thread keeps idle.
      const auto churn = [&] {
        for (Ref& slot : burst) slot = all.lease(all.own);
        for (const Ref slot : burst) all.ring.acknowledge(all.caller, all.own, slot);
        if (newcomers) all.ring.leave(all.own), all.own = {};
      };
      for (int round = 0; round < 40; ++round) as_one_step(churn);
      CHECK(all.highest <= (kHeld + burst.size()) * 9 / 8);
    });
  }
}

TEST_CASE("leases fill their table in linear time, and orphans are then found in few steps") {
  check_alone([] {
    constexpr uint64_t kCount = 256;
    Leases all;
    require_within(60 * kCount, [&] {
      for (uint64_t count = 0; count < kCount; ++count) all.lease(all.own);
    });
    Leases::Shared::Lease lease{};
    const auto leases = [&] {
      return all.ring.lease(all.caller, all.own, kAnything, 0, lease) == Status::kOk;
    };
    // Each group of 64 slots has had an orphan, and has none now.
    for (const Ref slot : {1, 65, 129, 193}) all.ring.give_back(slot), require(leases(), "lost");
    all.ring.give_back(1, TestClock::time + TestClock::kTick);
    require_within(100 + 64, leases);
    require_within(12, [&] { all.ring.size(all.caller); });
    require_within(4, leases);
  });
}

TEST_CASE("once its waiters have gone, a notification is one load") {
  check_alone([] {
    ParkedThreads<Checked> threads;
    const Caller caller{0, &threads};
    auto waiters = build<WaitSet<Checked>>();
    waiters.register_waiter(caller, WaitMode::kBlocked);
    waiters.unregister_waiter(0, WaitMode::kBlocked);
    require_within(1, [&] { waiters.notify_all(caller); });
  });
}

TEST_CASE("a hash table grows") {
  check_alone([] {
    using Shared = Table<Checked, SplitOrder<Checked>>;
    ParkedThreads<Checked> threads;
    auto table = build<Shared>(uint64_t{8192}, HashSeed{});
    Shared::Local local{{0, &threads}, {}};
    std::array<std::byte, 1> name{};
    const auto for_each_key = [&](const auto& use) {
      for (uint8_t serial = 0; serial < 48; ++serial) use(Key(name = {std::byte{serial}}));
    };
    const auto find = [&](const Key& key) { require(table.has(local, key), "a key was lost"); };
    for_each_key([&](const Key& key) { table.put(local, key, {}, nullptr); });
    for_each_key(find);
    require_within(1200, [&] { for_each_key(find); });
  });
}

}  // namespace dwcas::test
