// Leases, with payloads, and with one thread dying at each of its steps and being reaped.
//
//   +  push a number      b  push a payload      c  close      l  lease      ?  lease a number only
//   a  acknowledge the thread's oldest lease     n  give it back             N  give all back
//   d  give it back, with a delay of one tick    t  let a tick pass
#include "checker/random_scripts.h"
#include "sync/channel.h"
#include "sync/flavours/leased.h"

namespace dwcas::test {
namespace {

constexpr uint32_t kMain = kThreads - 1;
constexpr uint64_t kNever = UINT64_MAX;
constexpr uint32_t kSlots = 6;
constexpr uint32_t kSlotsPerGroup = 2;

struct Reapable : Channel<LeasedFlavour<Checked>> {
  Reapable(Arena& arena, uint32_t capacity, uint32_t slots)
      : Channel(arena, capacity, 1000, slots, kSlotsPerGroup) {}

  void reap(uint32_t id) { LeasedFlavour<Checked>::reclaim(id); }
};

// After how many of their steps thread 0 and its first reaper die.
struct Deaths {
  uint64_t thread = kNever;
  uint64_t reaper = kNever;
  bool reaped_last = false;  // Only once the other threads have finished.
};

uint64_t threads_died = 0;
uint64_t reapers_died = 0;

class Leasing final : public Scenario {
 public:
  Leasing(const Script& script, Deaths deaths)
      : script_(script), deaths_(deaths), queue_(build<Reapable>(script.capacity, kSlots)) {
    for (uint32_t id = 0; id < kThreads; ++id) queue_.join(locals_[id], id, threads_);
    perform(kMain, script.before);
  }

  [[nodiscard]] int threads() const override { return static_cast<int>(script_.threads.size()); }

  void run(int thread) override {
    const auto live = [&] {
      perform(thread, script_.threads[thread]);
      give_all_back(thread);
      queue_.leave(locals_[thread]);
    };
    if (!dies_within(thread == 0 ? deaths_.thread : kNever, live)) return;
    ++threads_died;
    died_ = true;
    for (Record& record : records_) {
      if (record.holder != 0) continue;
      record.holder = kNobody;
      record.doubtful = std::exchange(record.acknowledged, false);
    }
    if (delaying_ != nullptr) delaying_->due = 0;
    if (deaths_.reaped_last || !dies_within(deaths_.reaper, [&] { queue_.reap(0); })) return;
    ++reapers_died;
    queue_.reap(0);
  }

  void verify() override {
    auto& local = locals_[kMain];
    if (died_ && deaths_.reaped_last) queue_.reap(0);
    drain();
    if (const uint64_t due = queue_.retry_time(local, Side::kTake); due != 0) {
      TestClock::tick();
      drain();
    }
    for (const Record& record : records_) {
      require(!record.accepted || record.acknowledged || record.doubtful, "an item was lost");
    }
    if (!queue_.closed(local)) require_all_slots();
    queue_.close(local);
    require(lease(kMain, kAnything) == Status::kClosed, "a lease is open for ever");
  }

 private:
  static constexpr uint32_t kNobody = kThreads;
  static constexpr size_t kLength = 70;

  struct Record {
    uint32_t holder = kNobody;  // Until its acknowledgement returns.
    uint32_t deliveries = 0;
    uint64_t due = 0;
    bool accepted = false;
    bool refused = false;
    bool acknowledged = false;
    bool doubtful = false;  // Its holder died while it acknowledged.
  };

  struct Held {
    Ref slot;
    uint8_t serial;
  };

  void perform(uint32_t id, std::string_view letters) {
    for (const char letter : letters) {
      if (letter == '+' || letter == 'b') push(id, letter == 'b');
      if (letter == 'l' || letter == '?') lease(id, letter == 'l' ? kAnything : Wanted{1});
      if (letter == 'c') queue_.close(locals_[id]);
      if (letter == 'N') give_all_back(id);
      if (letter == 'a' && !held_[id].empty()) acknowledge(id);
      if (letter == 'n' && !held_[id].empty()) give_back(id, 0);
      if (letter == 'd' && !held_[id].empty()) give_back(id, TestClock::kTick);
      if (letter == 't') TestClock::tick();
    }
  }

  void give_back(uint32_t id, uint64_t delay) {
    const Held held = oldest(id);
    Record& record = records_[held.serial];
    record.holder = kNobody;
    record.due = TestClock::time + delay;
    if (id == 0) delaying_ = &record;
    queue_.give_back(locals_[id], held.slot, delay);
    if (id == 0) delaying_ = nullptr;
  }

  void drain() {
    const uint64_t size = queue_.size(locals_[kMain]);
    uint64_t drained = 0;
    for (; lease(kMain, kAnything) == Status::kOk; ++drained) acknowledge(kMain);
    require(size == drained, "the size is wrong");
  }

  void push(uint32_t id, bool payload) {
    const uint8_t serial = ++serial_;
    Record& record = records_.at(serial);
    note_write(&record);
    buffers_[id].fill(std::byte{serial});
    const Status status = payload ? queue_.push_bytes(locals_[id], kFirstPayloadTag, buffers_[id])
                                  : queue_.push(locals_[id], {serial, 0});
    (status == Status::kOk ? record.accepted : record.refused) = true;
    require(record.accepted || record.deliveries == 0, "a refused item was delivered");
  }

  Status lease(uint32_t id, Wanted wanted) {
    Reapable::Lease lease{};
    auto& bytes = buffers_[id];
    const Status status = queue_.lease(locals_[id], lease, wanted, {bytes.data(), nullptr}, id + 1);
    if (status == Status::kUnwanted) {
      require(!wanted.accepts(lease.item) && Payload::from_bits(lease.item.bits).length == kLength,
              "declined for nothing");
    }
    if (status == Status::kClosed) note_closed();
    if (status != Status::kOk) return status;
    const auto serial = lease.item.tag == 0 ? lease.item.bits : static_cast<uint64_t>(bytes[0]);
    require(serial != 0 && serial <= serial_ && wanted.accepts(lease.item), "a wrong item");
    require(lease.item.tag == 0 || std::memcmp(&bytes[0], &bytes[1], kLength - 1) == 0,
            "a payload was overwritten");
    Record& record = records_[serial];
    note_write(&record);
    require(record.holder == kNobody, "an item has two live holders");
    require(!record.acknowledged && !record.refused, "an item came back that was gone");
    require(TestClock::time >= record.due, "an item came before it was due");
    require(!told_closed_, "closed was reported while a lease was open");
    // One that dies may have counted a delivery that it never saw.
    ++record.deliveries;
    require(lease.deliveries - record.deliveries <= (died_ ? 1 : 0), "deliveries are miscounted");
    record.holder = id;
    record.doubtful = false;
    held_[id].push_back({lease.slot, static_cast<uint8_t>(serial)});
    return status;
  }

  void note_closed() {
    told_closed_ = true;
    for (const Record& record : records_) {
      require(!record.accepted || record.acknowledged || record.doubtful,
              "closed was reported while a lease was open");
    }
  }

  Held oldest(uint32_t id) {
    const Held held = held_[id].front();
    held_[id].erase(held_[id].begin());
    require(queue_.holds(locals_[id], held.slot), "a lease was taken from its holder");
    return held;
  }

  void acknowledge(uint32_t id) {
    const Held held = oldest(id);
    records_[held.serial].acknowledged = true;
    queue_.acknowledge(locals_[id], held.slot);
    records_[held.serial].holder = kNobody;
  }

  void give_all_back(uint32_t id) {
    if (held_[id].empty()) return;
    for (const Held held : held_[id]) records_[held.serial].holder = kNobody;
    held_[id].clear();
    queue_.give_back_all(locals_[id], [&](uint64_t holder) { return holder == id + 1; });
  }

  void require_all_slots() {
    for (uint32_t slot = 0; slot <= kSlots; ++slot) {
      push(kMain, false);
      require(lease(kMain, kAnything) == (slot < kSlots ? Status::kOk : Status::kTooManyLeases),
              "a slot leaked or has two owners");
    }
    while (!held_[kMain].empty()) acknowledge(kMain);
    perform(kMain, "la");
  }

  const Script& script_;
  Deaths deaths_;
  ParkedThreads<Checked> threads_;
  Reapable queue_;
  std::array<Reapable::Local, kThreads> locals_{};
  std::array<std::vector<Held>, kThreads> held_;
  std::array<std::array<std::byte, kLength>, kThreads> buffers_{};
  std::array<Record, 24> records_{};
  Record* delaying_ = nullptr;  // Thread 0 is giving it back, and its delay may not be on record.
  uint8_t serial_ = 0;
  bool died_ = false;
  bool told_closed_ = false;
};

enum class Return : uint8_t { kOne, kDelayed, kAll, kReaped };

// An item comes back while a consumer keeps looking for orphans, and making more. That consumer,
// which looks only when the count of returns has changed, must find them all in the end.
class Returning final : public Scenario {
 public:
  Returning(Return how, bool again, uint32_t slots_per_group)
      : how_(how), again_(again), ring_(build<Shared>(2U, 2U, slots_per_group)) {
    for (RingCaller& caller : callers_) ring_.push(caller, {}), lease(caller.id);
  }

  [[nodiscard]] int threads() const override { return 2; }

  void run(int thread) override {
    if (thread == 1) {
      give_back();
      while (lease(1)) {
      }
      if (again_) give_back();
    } else if (how_ == Return::kOne) {
      ring_.give_back(held_[0].back());
    } else if (how_ == Return::kDelayed) {
      ring_.give_back(held_[0].back(), TestClock::time + TestClock::kTick);
    } else if (how_ == Return::kAll) {
      ring_.give_back_all(callers_[0], [](uint64_t /*holder*/) { return true; });
    } else {
      ring_.reap(0);
    }
  }

  void verify() override {
    TestClock::tick();
    while (lease(1)) {
    }
    require(held_[1].size() == 2, "an orphan was never found");
  }

 private:
  using Shared = LeasedRing<Checked>;

  bool lease(uint32_t id) {
    Shared::Lease lease{};
    if (ring_.lease(callers_[id], locals_[id], kAnything, 0, lease) != Status::kOk) return false;
    held_[id].push_back(lease.slot);
    return true;
  }

  void give_back() {
    ring_.give_back(held_[1].back());
    held_[1].pop_back();
  }

  Return how_;
  bool again_;
  Shared ring_;
  std::array<RingCaller, 2> callers_{{{{0}}, {{1}}}};
  std::array<Shared::Local, 2> locals_{};
  std::array<std::vector<Ref>, 2> held_;
};

const std::vector<Script> kScripts = {
    {1, "+", {"la", "+la+"}},
    {1, "b", {"lnla", "lab", "ln"}},
    {2, "+bc", {"lalN", "lnlal"}},
    {2, "b+llN", {"?lan", "?la?"}},
    {2, "blN+", {"?", "lala"}},
    {1, "+", {"lala", "lnla", "b+", "+bc"}},
    {2, "+bc", {"ldl", "ldtla"}},
    {2, "++llN", {"ld", "lal"}},  // An item is delayed while it is on the other's list.
    {2, "", {"b+c", "+b", "lala", "llan"}},
};

}  // namespace

TEST_CASE("leases") {
  for (size_t index = 0; index < kScripts.size(); ++index) {
    CAPTURE(index);
    check(factory_of<Leasing>(kScripts[index], Deaths{}), lock_free(kScripts[index]));
  }
}

TEST_CASE("random scripts: leases, and a death") {
  uint64_t steps = 0;
  check_random_scripts(
      {{1, 2}, {"+", "b", "+lN", "blN+"}, {"+ b c", "la ln ld l ?a N t"}},
      [&](const Script& script) { return factory_of<Leasing>(script, Deaths{steps++ % 50}); });
}

TEST_CASE("leases, when a thread dies at any step") {
  for (size_t index = 0; index < kScripts.size(); ++index) {
    CAPTURE(index);
    const Script& script = kScripts[index];
    const Plan plan{150, script.threads.size() == 2 ? 1 : -1};
    const uint64_t attempts = for_each_death(threads_died, [&](uint64_t steps) {
      REQUIRE(explore(factory_of<Leasing>(script, Deaths{steps}), plan) == "");
    });
    CHECK(attempts > 5);
  }
}

TEST_CASE("leases, when the reaper dies at any step too") {
  const uint64_t attempts = for_each_death(threads_died, [](uint64_t steps) {
    for_each_death(reapers_died, [&](uint64_t reaper_steps) {
      REQUIRE(explore(factory_of<Leasing>(kScripts[0], Deaths{steps, reaper_steps}), {60}) == "");
    });
  });
  CHECK(attempts > 5);
  CHECK(reapers_died > 0);
}

TEST_CASE("leases, when a push confirms an old receipt of a thread that has died") {
  const Script script{2, "++", {"lal", "+"}};
  const uint64_t attempts = for_each_death(threads_died, [&](uint64_t steps) {
    const Deaths deaths{.thread = steps, .reaped_last = true};
    REQUIRE(explore(factory_of<Leasing>(script, deaths), {20, 2}) == "");
  });
  CHECK(attempts > 5);
}

TEST_CASE("an orphan's slot that is reused under its adopter") {
  const Script script{1, "+lN", {"l", "la+ln"}};
  check(factory_of<Leasing>(script, Deaths{}), {30'000, 2});
}

TEST_CASE("a consumer misses no orphan") {
  for (const Return how : {Return::kOne, Return::kDelayed, Return::kAll, Return::kReaped}) {
    for (const bool again : {false, true}) {
      for (const uint32_t slots_per_group : {1, 2}) {
        check(factory_of<Returning>(how, again, slots_per_group),
              {.runs = 3000, .preemptions = 2, .without_total_order = true});
      }
    }
  }
}

TEST_CASE("items that were given back come again oldest first, however many") {
  check_alone([] {
    constexpr uint32_t kCount = 70;
    auto ring = build<LeasedRing<Checked>>(4U, kCount);
    RingCaller caller;
    LeasedRing<Checked>::Local local;
    LeasedRing<Checked>::Lease lease{};
    // Acknowledged slots are reused last first, so the slots' order is not the items'.
    for (const uint32_t count : {4U, kCount}) {
      for (uint64_t serial = 0; serial < count; ++serial) {
        ring.push(caller, {serial, 0});
        require(ring.lease(caller, local, kAnything, 0, lease) == Status::kOk, "no lease");
      }
      ring.give_back_all(caller, [](uint64_t /*holder*/) { return true; });
      for (uint64_t serial = 0; serial < count; ++serial) {
        require(ring.lease(caller, local, kAnything, 0, lease) == Status::kOk &&
                    lease.item.bits == serial && lease.deliveries == 2,
                "an item came out of turn");
        ring.acknowledge(caller, local, lease.slot);
      }
    }
  });
}

TEST_CASE("leases: a thread holds only its own, and gives back only those of the holder it names") {
  check_alone([] {
    auto ring = build<LeasedRing<Checked>>(4U, 4U);
    std::array<RingCaller, 2> callers{{{{0}}, {{1}}}};
    std::array<LeasedRing<Checked>::Local, 2> locals{};
    const auto lease_for = [&](uint32_t id, uint64_t holder) {
      LeasedRing<Checked>::Lease lease{};
      ring.push(callers[id], {});
      ring.lease(callers[id], locals[id], kAnything, holder, lease);
      return lease.slot;
    };
    const std::array slots{lease_for(0, 1), lease_for(0, 2), lease_for(1, 1)};
    CHECK(ring.give_back_all(callers[0], [](uint64_t holder) { return holder == 1; }));
    for (Ref slot = 0; slot <= 4; ++slot) {
      CHECK(ring.holds(callers[0], slot) == (slot == slots[1]));
      CHECK(ring.holds(callers[1], slot) == (slot == slots[2]));
    }
  });
}

TEST_CASE("leases: the one spare slot of a full table is found, wherever it is") {
  constexpr uint32_t kCount = 19;
  for (Ref spare = 1; spare <= kCount; ++spare) {
    check_alone([&] {
      auto ring = build<LeasedRing<Checked>>(1U, kCount);
      RingCaller caller;
      LeasedRing<Checked>::Local local;
      LeasedRing<Checked>::Lease lease{};
      while (ring.push(caller, {}), ring.lease(caller, local, kAnything, 0, lease) == Status::kOk) {
      }
      LeasedRing<Checked>::Local other;
      ring.acknowledge(caller, other, spare);
      ring.leave(other);
      CHECK(ring.lease(caller, local, kAnything, 0, lease) == Status::kOk);
      CHECK(lease.slot == spare);
    });
  }
}

}  // namespace dwcas::test
