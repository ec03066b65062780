// Every structure, when its n-th commit is refused, for every n: that one alone, and all from
// there. The answer must be kOutOfMemory, and once there is memory again nothing may be missing.
#include "checker/traffic.h"
#include "containers/ring.h"
#include "memory/slot_pool.h"
#include "sync/mutex.h"
#include "sync/unfair_semaphore.h"
#include "tables/table.h"

namespace dwcas::test {
namespace {

// `body` builds a structure, and returns at once if that failed.
void at_every_commit(const std::function<void()>& body) {
  for (const uint64_t count : {uint64_t{1}, uint64_t{UINT32_MAX}}) {
    uint64_t first = 0;
    for (bool reached = true; reached; ++first) {
      CAPTURE(first);
      CAPTURE(count);
      reached = false;
      check_alone([&] {
        memory().refuse({first, count});
        body();
        reached = memory().refused() != 0;
      });
    }
    CHECK(first > 1);
  }
}

// For an operation that has room. If it runs out of memory, it must succeed once there is some.
template <class Attempt>
void succeed(Attempt attempt) {
  const uint64_t refused = memory().refused();
  const Status status = attempt();
  if (status == Status::kOk) return;
  require(status == Status::kOutOfMemory && memory().refused() != refused,
          "a refused commit was reported as something else");
  memory().refuse({});
  require(attempt() == Status::kOk, "a refused commit did lasting harm");
}

void use_channel(Kind kind) {
  constexpr uint32_t kCapacity = 4;
  constexpr uint32_t kEach = 3;
  ParkedThreads<Checked> threads;
  const auto channel = make_channel(kind, threads, kCapacity, kCapacity * kEach);
  if (!channel) return;
  Port& producer = channel->port(0);
  Port& consumer = channel->port(1);
  std::array<std::byte, bytes_in(kEach)> bytes{};
  succeed([&] { return consumer.expect(2); });
  consumer.expect(0);
  for (int round = 0; round < 2; ++round) {
    for (uint8_t serial = 0; serial < kCapacity; ++serial) {
      bytes.fill(std::byte{serial});
      succeed([&] { return producer.push_bytes(bytes, false); });
    }
    require(producer.push({}) != Status::kOk, "the capacity has grown");
    uint32_t seen = 0;
    for (uint32_t left = kCapacity; left != 0; --left) {
      Item item{};
      succeed([&] { return consumer.pop(item, kAnything, bytes.data(), false); });
      require(bytes.front() == bytes.back(), "a payload was overwritten");
      seen |= 1U << static_cast<uint8_t>(bytes.back());
    }
    require(seen == (1U << kCapacity) - 1 && consumer.size() == 0, "an item was lost");
    consumer.trim();
  }
}

template <class Index>
void use_table() {
  constexpr uint8_t kKeys = 12;
  constexpr uint32_t kEach = 4;  // The entry, its key and its value.
  using Shared = Table<Checked, Index>;
  auto table = build<Shared>(uint64_t{bytes_in(kKeys * kEach)}, HashSeed{});
  if (memory().last_build_failed()) return;
  ParkedThreads<Checked> threads;
  typename Shared::Local local{{0, &threads}, {}};
  std::array<std::byte, bytes_in(2)> bytes{};
  const auto key_for = [&](uint8_t serial) {
    bytes.fill(std::byte{serial});
    return Key(std::span(bytes).first(32));
  };
  for (int round = 0; round < 2; ++round) {
    double sum = 1;
    succeed([&] { return table.add(local, key_for(0), sum); });
    require(sum == 1 && table.remove(local, key_for(0)), "a failed add changed something");
    for (uint8_t serial = 0; serial < kKeys; ++serial) {
      const Value value{{0, kFirstPayloadTag}, bytes};
      succeed([&] { return table.put(local, key_for(serial), value, nullptr); });
    }
    require(table.size(local) == kKeys, "the size is wrong");
    require(table.put(local, key_for(kKeys), {}, nullptr) == Status::kFull, "the room has grown");
    require(table.add(local, key_for(0), sum) == Status::kNotANumber, "a payload was added to");
    for (uint8_t serial = 0; serial < kKeys; ++serial) {
      require(table.remove(local, key_for(serial)), "an entry was lost");
    }
    table.trim();
  }
}

template <class Lock, class... Arguments>
void use_lock(Arguments... arguments) {
  auto lock = build<Lock>(arguments...);
  if (memory().last_build_failed()) return;
  ParkedThreads<Checked> threads;
  SourceOf<Source<Checked>, Lock> holder(lock, 0, threads);
  SourceOf<Source<Checked>, Lock> waiter(lock, 1, threads);
  require(lock.try_acquire(holder.local, false) == Status::kOk, "a free lock was refused");
  require(lock.try_acquire(waiter.local, true) == Status::kEmpty, "two holders");
  succeed([&] { return waiter.expect(1); });
  succeed([&] { return waiter.expect(kWaiters); });
  require(lock.release(holder.local) == Status::kOk, "a release needed memory");
  require(lock.try_acquire(waiter.local, true) == Status::kOk, "the permit was lost");
}

void use_slots() {
  constexpr uint32_t kCount = 3;
  auto pool = build<SlotPool<Checked>>(kCount);
  if (memory().last_build_failed()) return;
  uint32_t seen = 0;
  for (uint32_t left = kCount; left != 0; --left) {
    succeed([&] {
      const Ref slot = pool.try_acquire();
      seen |= 1U << slot;
      return slot != 0 ? Status::kOk : pool.exhausted() ? Status::kFull : Status::kOutOfMemory;
    });
  }
  require(seen >> 1 == (1U << kCount) - 1 && pool.try_acquire() == 0 && pool.exhausted(),
          "a slot was lost");
}

// Only two of the cells have memory at first.
void use_growing_ring() {
  constexpr uint32_t kCapacity = 11;
  auto ring = build<Ring<Checked>>(kCapacity, uint64_t{0}, 2U);
  if (memory().last_build_failed()) return;
  RingCaller caller;
  for (int lap = 0; lap < 2; ++lap) {
    for (uint64_t serial = 0; serial < kCapacity; ++serial) {
      succeed([&] { return ring.push(caller, {serial, 1}); });
      uint64_t filled = 0;
      ring.all_items([&](Item item) { return filled += item.tag, true; });
      require(filled == serial + 1 && ring.size({}) == filled, "the size is wrong");
    }
    require(ring.push(caller, {}) == Status::kFull, "the capacity has grown");
    for (uint64_t serial = 0; serial < kCapacity; ++serial) {
      Item item{};
      require(ring.pop(caller, item, kAnything) == Status::kOk && item.bits == serial,
              "an item was lost");
    }
  }
}

const Script kContended{2, "", {"B+b", "b", "-x-", "-"}};

// Commits that build the channel are never refused here, so the first few counts reach none.
void check_contended(Kind kind) {
  traffic_refusals = 0;
  for (uint64_t first = 0, before = 0; before == 0 || before != traffic_refusals; ++first) {
    CAPTURE(first);
    REQUIRE(first < 200);
    before = traffic_refusals;
    check(traffic(kContended, kind, Kind::kCount, {first, first % 2 == 0 ? 1U : 3U}), {15});
  }
}

}  // namespace

#define DWCAS_CASES(name)                                \
  TEST_CASE("a refused commit: " #name) {                \
    at_every_commit([] { use_channel(Kind::k##name); }); \
    check_contended(Kind::k##name);                      \
  }
DWCAS_FLAVOURS(DWCAS_CASES)
#undef DWCAS_CASES

TEST_CASE("a refused commit: tables") {
  at_every_commit(use_table<KeyOrder<Checked>>);
  at_every_commit(use_table<SplitOrder<Checked>>);
}

TEST_CASE("a refused commit: locks") {
  at_every_commit([] { use_lock<Mutex<Checked>>(1U, kWaiters); });
  at_every_commit([] { use_lock<Mutex<Checked>>(2U, kWaiters); });
  at_every_commit([] { use_lock<FairSemaphore<Checked>>(1U, 1U, kWaiters); });
  at_every_commit([] { use_lock<UnfairSemaphore<Checked>>(1U, 1U); });
}

TEST_CASE("a refused commit: a ring that grows") { at_every_commit(use_growing_ring); }

TEST_CASE("a refused commit: slots") { at_every_commit(use_slots); }

}  // namespace dwcas::test
