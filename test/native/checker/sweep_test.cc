// A thread dies at each step of its operations, and a sweep follows. Contents must be whole, and
// all the room must be there again, in memory that had been used before.
#include "checker/channels.h"
// Headers of native/ must come after the checked machine.
#include "checker/clock.h"
#include "sync/channel.h"
#include "sync/flavours/leased.h"
#include "tables/cache.h"

namespace dwcas::test {
namespace {

using Leased = Channel<LeasedFlavour<Checked>>;

const std::array<std::byte, bytes_in(1)> kBytes{};
const Value kPayload{{0, kFirstPayloadTag}, kBytes};

template <class Shared>
void sweep(Shared& shared, Caller& caller) {
  struct Unopposed final : Sweep {
    bool begin_writing() override { return true; }
    bool heartbeat() override { return true; }
  } unopposed;
  require(shared.sweep(caller, unopposed), "the sweep gave up");
}

// `attempt(life)` runs on one thread, and says whether its victim died within that many steps.
void check_at_every_death(const std::function<bool(uint64_t)>& attempt) {
  uint64_t deaths = 0;
  const auto run = [&](uint64_t life) { check_alone([&] { deaths += attempt(life) ? 1 : 0; }); };
  CHECK(for_each_death(deaths, run) > 2);
}

Key key(uint8_t number) {
  static constexpr std::string_view kNames = "abcdefghijklmnop";
  return Key(std::as_bytes(std::span(&kNames[number], 1)));
}

bool sweep_channel(uint64_t life) {
  constexpr uint32_t kGranules = 8;
  ParkedThreads<Checked> threads;
  auto queue = build<Leased>(2 * kGranules, bytes_in(kGranules), 4U);
  std::array<Leased::Local, 2> locals{};
  for (const uint32_t id : {0, 1}) queue.join(locals[id], id, threads);
  const auto pushes = [&](uint32_t id) {
    return queue.push_bytes(locals[id], kFirstPayloadTag, kBytes) == Status::kOk;
  };
  const auto pops = [&](uint32_t id) {
    Item item{};
    return queue.pop(locals[id], item, kAnything) == Status::kOk;
  };
  while (pushes(0)) {
  }
  for (uint32_t count = 2; count < kGranules; ++count) pops(0);
  const bool died = dies_within(life, [&] { pushes(1), pops(1); });
  queue.reap(locals[0].caller, 1);
  sweep(queue, locals[0].caller);
  const uint64_t touched = queue.payload_bytes();
  while (pushes(0)) {
  }
  require(queue.payload_bytes() == touched, "granules leaked");
  uint32_t held = 0;
  while (pops(0)) ++held;
  require(held == kGranules, "the room has changed");
  return died;
}

struct OpenTable : Table<Checked, SplitOrder<Checked>> {
  using Table::Table;

  // Takes all the room that there is, without a search, which might tidy up.
  uint32_t fill(Caller& caller) {
    uint32_t made = 0;
    for (Ref entry = 0; list_.entries.make(caller, 1, key(0), kPayload, entry) == Status::kOk;) {
      ++made;
    }
    return made;
  }

  bool links_every_bucket(Caller& caller) {
    for (Ref bucket = 0; bucket < index_.buckets(); ++bucket) {
      if (index_.locate(list_, caller, reverse_bits(bucket) | 1, key(0)).sentinel != bucket)
        return false;
    }
    return true;
  }

  void grow(Caller& caller) { index_.grow_if_needed(list_, caller, size_); }
};

bool sweep_table(uint64_t life) {
  constexpr uint8_t kMost = 8;
  constexpr uint8_t kKept = 5;
  ParkedThreads<Checked> threads;
  auto table = build<OpenTable>(uint64_t{bytes_in(2 * kMost)}, HashSeed{});
  OpenTable::Local survivor{{0, &threads}, {}};
  OpenTable::Local victim{{1, &threads}, {}};
  for (uint8_t number = 0; number < kMost; ++number) table.put(survivor, key(number), kPayload, {});
  for (uint8_t number = kKept + 1; number < kMost; ++number) table.remove(survivor, key(number));
  for (int doubling = 0; doubling < 3; ++doubling) table.grow(survivor.caller);
  const bool died = dies_within(life, [&] {
    table.remove(victim, key(kKept));
    table.put(victim, key(kKept), kPayload, nullptr);
    table.put(victim, key(0), kPayload, nullptr);
  });
  sweep(table, survivor.caller);
  const uint64_t size = table.size(survivor);
  const uint64_t touched = table.touched_bytes();
  require(size + table.fill(survivor.caller) == kMost, "the room or the size is wrong");
  require(table.touched_bytes() == touched, "blocks leaked");
  require(table.links_every_bucket(survivor.caller), "a bucket is still claimed");
  require(size == kKept + (table.has(survivor, key(kKept)) ? 1U : 0U), "the size is wrong");
  for (uint8_t number = 0; number < kKept; ++number) {
    require(table.has(survivor, key(number)), "an entry was lost");
  }
  return died;
}

// With `refilling`, a survivor takes the place that the dead thread may not have counted.
bool sweep_cache(uint64_t life, bool refilling) {
  using Shared = Cache<Checked, TestClock>;
  ParkedThreads<Checked> threads;
  auto cache = build<Shared>(2U, uint64_t{bytes_in(16)}, HashSeed{});
  std::array<Shared::Local, 2> locals{};
  for (const uint32_t id : {0, 1}) locals[id].caller = {id, &threads};
  cache.set(locals[0], key(0), {}, 0);
  const bool died = dies_within(life, [&] { cache.set(locals[1], key(1), {}, 1); });
  if (refilling) cache.set(locals[0], key(2), {}, 0);
  sweep(cache, locals[0].caller);
  if (!refilling) TestClock::tick();
  const uint64_t size = cache.size(locals[0]);
  uint64_t found = 0;
  for (const uint8_t number : {0, 1, 2}) found += cache.remove(locals[0], key(number)) ? 1 : 0;
  require(found == size && cache.size(locals[0]) == 0, "the size is wrong, or over the maximum");
  TestClock::tick();
  require(cache.purge(locals[0], UINT64_MAX) == kNever, "an empty cache still has a deadline");
  return died;
}

}  // namespace

TEST_CASE("sweep: a queue") { check_at_every_death(sweep_channel); }

TEST_CASE("sweep: a leased payload is kept, and an acknowledged one or a number's bits are not") {
  check_alone([] {
    ParkedThreads<Checked> threads;
    Leased queue = build<Leased>(4U, bytes_in(3), 4U);
    Leased::Local local{};
    queue.join(local, 0, threads);
    const auto pushes = [&] {
      return queue.push_bytes(local, kFirstPayloadTag, kBytes) == Status::kOk;
    };
    Leased::Lease lease{};
    auto copy = kBytes;
    for (int count = 0; count < 2; ++count) {
      CHECK(pushes());
      CHECK(queue.lease(local, lease, kAnything, {copy.data(), nullptr}, 0) == Status::kOk);
    }
    queue.acknowledge(local, lease.slot);
    queue.push(local, {lease.item.bits, 0});
    sweep(queue, local.caller);
    CHECK((pushes() && pushes() && !pushes()));
  });
}

TEST_CASE("sweep: a queue gives up as soon as it is called off") {
  struct CalledOff final : Sweep {
    bool begin_writing() override { return ++attempts, false; }
    bool heartbeat() override { return false; }
    int attempts = 0;
  };
  // Only the longer one reaches a heartbeat.
  for (const uint32_t items : {1, 1100}) {
    check_alone([&] {
      ParkedThreads<Checked> threads;
      Leased queue = build<Leased>(items, bytes_in(1), 1U);
      Leased::Local local{};
      queue.join(local, 0, threads);
      for (uint32_t count = 0; count < items; ++count) as_one_step([&] { queue.push(local, {}); });
      CalledOff called_off;
      CHECK(!queue.sweep(local.caller, called_off));
      CHECK(called_off.attempts == (items == 1 ? 1 : 0));
    });
  }
}

TEST_CASE("sweep: a table") { check_at_every_death(sweep_table); }

TEST_CASE("sweep: a cache") {
  for (const bool refilling : {false, true}) {
    check_at_every_death([&](uint64_t life) { return sweep_cache(life, refilling); });
  }
}

TEST_CASE("sweep: a pool gives out each unmarked block once, even from a discarded page") {
  check_alone([] {
    ParkedThreads<Checked> threads;
    auto pool = build<Pool<Checked, ItemNode<Checked>>>(8U);
    const Caller caller{0, &threads};
    std::array<Ref, 10> blocks{};  // In pages of two.
    for (Ref& block : blocks) block = pool.acquire(caller);
    for (const size_t index : {0, 1, 2, 8}) pool.release(caller, blocks[index]);
    pool.trim();
    auto marks = pool.unmarked();
    uint64_t expected = (uint64_t{1} << 12) - 4;
    for (const size_t index : {3, 4, 5, 7}) {
      pool.mark(marks, {blocks[index], 1});
      expected -= uint64_t{1} << blocks[index];
    }
    pool.rebuild(caller, marks);
    Ref block = 0;
    while ((block = pool.acquire(caller)) <= blocks.back()) {
      pool[block].hold({});
      expected -= uint64_t{1} << block;
    }
    CHECK(memory().discards() == 1);
    CHECK(expected == 0);
    CHECK(block == blocks.back() + 1);
  });
}

}  // namespace dwcas::test
