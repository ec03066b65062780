// Counters that can wrap, or pass 2^32, within the life of an object. Each starts just short of
// that. They are private, so this folder is compiled without access control.
#include "checker/channels.h"
// Headers of native/ must come after the checked machine.
#include "containers/leases.h"
#include "containers/tagged.h"
#include "processes/participants.h"
#include "sync/robust_locks.h"
#include "tables/cache.h"

namespace dwcas::test {
namespace {

constexpr uint64_t k2To32 = uint64_t{1} << 32;

// Calls `body(left)` for each of the last few distances from the edge.
void check_near_edge(const std::function<void(uint64_t)>& body) {
  for (uint64_t left = 1; left <= 6; ++left) {
    CAPTURE(left);
    check_alone([&] { body(left); });
  }
}

// Thread 0 begins with a lease on the one item, in slot 1.
struct OneLease {
  using Shared = LeasedRing<Checked>;

  OneLease() {
    ring.push(caller, {});
    leases(own);
  }

  bool leases(Shared::Local& local) {
    return ring.lease(caller, local, kAnything, 0, last) == Status::kOk;
  }

  Shared ring = build<Shared>(2U, 2U);
  RingCaller caller;
  Shared::Local own;
  Shared::Lease last{};
};

}  // namespace

TEST_CASE("wraps: waiters keep their order as tickets pass 2^32") {
  check_near_edge([](uint64_t left) {
    ParkedThreads<Checked> threads;
    auto order = build<WaitOrder<Checked>>(k2To32 - left);
    std::array<uint64_t, kThreads> tickets{};
    for (uint32_t id = kThreads; id-- != 0;) order.join({id, &threads}, tickets[id], 1);
    CHECK(tickets.back() == k2To32 - left);
    for (uint32_t id = kThreads; id-- != 0;) {
      CHECK(order.first({0, &threads}).id == id);
      CHECK(order.leave({id, &threads}, tickets[id]));
    }
  });
}

TEST_CASE("wraps: a new consumer finds an orphan as returns and delays pass 2^32") {
  for (const bool delayed : {false, true}) {
    check_alone([&] {
      OneLease all;
      (delayed ? all.ring.counts_->delays : all.ring.counts_->returns).store(UINT32_MAX);
      all.ring.give_back(1, delayed ? TestClock::time + TestClock::kTick : kDueAtOnce);
      TestClock::tick();
      CHECK(all.ring.size(all.caller) == 1);
      OneLease::Shared::Local newcomer;
      CHECK(all.leases(newcomer));
    });
  }
}

TEST_CASE("wraps: deliveries stop at 2^31 - 1") {
  check_alone([] {
    OneLease all;
    all.ring.slots_[1].deliveries.set(INT32_MAX - 1);
    for (int round = 0; round < 3; ++round) {
      all.ring.give_back(1);
      CHECK(all.leases(all.own));
      CHECK(all.last.deliveries == INT32_MAX);
    }
  });
}

TEST_CASE("wraps: an item comes once if its consumer dies as the slot's count of changes wraps") {
  uint64_t deaths = 0;
  const uint64_t attempts = for_each_death(deaths, [&](uint64_t life) {
    check_near_edge([&](uint64_t left) {
      OneLease all;
      auto& state = all.ring.slots_[1].state;
      constexpr uint64_t kOneChange = OneLease::Shared::kOneChange;
      state.store(state.load() % kOneChange - left * kOneChange);
      all.ring.acknowledge(all.caller, all.own, 1);
      all.ring.push(all.caller, {});
      deaths += dies_within(life, [&] { all.leases(all.own); }) ? 1 : 0;
      all.ring.reap(0);
      all.caller = {{1}};
      OneLease::Shared::Local heir;
      CHECK((all.leases(heir) && !all.leases(heir)));
    });
  });
  CHECK(attempts > 10);
}

TEST_CASE("wraps: borrowed permits come back as the semaphore's version wraps") {
  check_near_edge([](uint64_t left) {
    using Shared = LentPermits<Checked>;
    auto permits = build<Shared>(6U, 9U);
    permits.word_->overwrite({6, 0 - left * Shared::kOneVersion});
    for (const uint32_t id : {0, 1, 0, 1, 0, 0}) CHECK(permits.take(id, true) == Status::kOk);
    permits.reclaim(0);
    CHECK(permits.available() == 4);
    permits.reclaim(1);
    CHECK(permits.available() == 6);
  });
}

TEST_CASE("wraps: a tagged stack keeps its items, and stays closed, as its tag wraps") {
  check_near_edge([](uint64_t left) {
    ParkedThreads<Checked> threads;
    Caller caller{0, &threads};
    auto stack = build<TaggedStack<Checked>>(4U);
    stack.top_.word_->store(0 - (left << stack.top_.tag_shift_));
    for (const uint64_t number : {1, 2, 3}) CHECK(stack.push(caller, {number, 0}) == Status::kOk);
    stack.close(caller);
    Item item{};
    for (const uint64_t number : {3, 2, 1}) {
      CHECK((stack.pop(caller, item, kAnything) == Status::kOk && item.bits == number));
    }
    CHECK(stack.pop(caller, item, kAnything) == Status::kClosed);
  });
}

// A deadline has 24 bits of its entry's life, and the entry 48.
TEST_CASE("wraps: a cache counts, renews and expires as an entry's life wraps") {
  for (const unsigned bits : {24, 48}) {
    check_near_edge([&](uint64_t left) {
      using Shared = Cache<Checked, TestClock>;
      ParkedThreads<Checked> threads;
      auto cache = build<Shared>(2U, bytes_in(8), HashSeed{});
      Shared::Local local{};
      local.caller = {0, &threads};
      const std::array<std::byte, 1> name{};
      EntryView entry{};
      const auto finds = [&](Touch touch) {
        uint64_t deadline = 0;
        return cache.get(local, Key(name), touch, entry, deadline,
                         [](uint32_t, size_t) { return nullptr; });
      };
      cache.set(local, Key(name), {}, 0);
      finds(Touch::kPeek);
      const Ref ref = entry.version.ref;
      cache.remove(local, Key(name));
      const uint64_t life = (uint64_t{1} << bits) - left;
      cache.list_.entries[ref].content.overwrite({0, life << Entries<Checked>::kLifeShift});
      for (int round = 0; round < 4; ++round) {
        for (const double expected : {1, 2}) {
          double sum = 1;
          CHECK((cache.add(local, Key(name), sum, 2) == Status::kOk && sum == expected));
        }
        TestClock::tick();
        CHECK((finds(Touch::kRenew) && entry.version.ref == ref));
        TestClock::tick();
        CHECK(cache.size(local) == 1);
        TestClock::tick();
        CHECK(cache.size(local) == 0);
        CHECK(cache.purge(local, UINT64_MAX) == kNever);
      }
    });
  }
}

TEST_CASE("wraps: claims end, and waiters are told, as generations and ended loads wrap") {
  check_alone([] {
    ParkedThreads<Checked> threads;
    auto loads = build<Loads<Checked>>();
    loads.generations_[1].store(UINT32_MAX);
    loads.ended_->store(UINT32_MAX);
    const uint64_t claim = loads.claim_of(1);
    CHECK(loads.is_valid(claim));
    loads.void_claims({0, &threads}, 1);
    CHECK((!loads.is_valid(claim) && loads.is_valid(loads.claim_of(1))));
    CHECK(loads.ended() != UINT32_MAX);
  });
}

TEST_CASE("wraps: a thread is seen to leave the gate as its crossings wrap") {
  struct Gate final : SweepGate {
    void wait_for_sweep() override {}
  } gate;
  const auto table = std::make_unique<ParticipantTable>();
  ParticipantTable::Record& record = table->records[0];
  record.state = ParticipantTable::State::kTaken;
  record.crossings = UINT32_MAX - 1;
  gate.place_gate(*table, 0);
  gate.enter();
  CHECK(record.is_still_inside(UINT32_MAX));
  gate.leave();
  CHECK(!record.is_inside());
  gate.enter();
  CHECK((record.is_inside() && !record.is_still_inside(UINT32_MAX)));
}

}  // namespace dwcas::test
