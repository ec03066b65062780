// Leases that are given back with a delay: when their items come again, and who learns of that.
// leases_test.cc has them among other operations.
#include "checker/participants.h"
// Headers of native/ must come after the checked machine.
#include "sync/channel.h"
#include "sync/flavours/leased.h"

namespace dwcas::test {
namespace {

constexpr uint64_t kTick = TestClock::kTick;
constexpr uint32_t kMain = kThreads - 1;

// Thread 0 begins with a lease on each of the items 1 to `count`, in the slot of the same number.
struct Consumers : Participants<Channel<LeasedFlavour<Checked>>> {
  explicit Consumers(uint32_t count) : Participants(4U, uint64_t{64}, 8U, 2U) {
    for (uint64_t number = 1; number <= count; ++number) {
      shared.push(locals[0], {number, 0});
      require(lease(0) == Status::kOk && last[0].slot == number, "the slots are not in order");
    }
  }

  Status lease(uint32_t id) { return shared.lease(locals[id], last[id], kAnything, {}, 0); }
  void acknowledge(uint32_t id) { shared.acknowledge(locals[id], last[id].slot); }
  void delay(Ref slot, uint64_t time) { shared.give_back(locals[0], slot, time); }
  uint64_t retry_time(uint32_t id) { return shared.retry_time(locals[id], Side::kTake); }
  uint64_t size() { return shared.size(locals[kMain]); }

  // Takes all that is due, and returns the items' digits.
  std::string drain(uint32_t id) {
    std::string digits;
    for (; lease(id) == Status::kOk; acknowledge(id)) digits += std::to_string(last[id].item.bits);
    return digits;
  }

  std::array<LeasedRing<Checked>::Lease, kThreads> last{};
};

// Two consumers wait while an item is delayed. Either may give up, so both must know when it is
// due.
class Waiting final : public Scenario {
 public:
  Waiting() {
    for (uint32_t id = 1; id <= 2; ++id) members_.emplace_back(all_.shared, id, all_.threads);
  }

  [[nodiscard]] int threads() const override { return 3; }
  void verify() override { require(deliveries_ == 1, "the item did not come once"); }

  void run(int thread) override {
    if (thread == 0) return all_.delay(1, kTick);
    Member& member = members_[thread - 1];
    LeasedRing<Checked>::Lease lease{};
    const auto attempt = [&] { return all_.shared.lease(member.local, lease, kAnything, {}, 0); };
    if (all_.threads.block(member, Side::kTake, attempt) != Status::kOk) return;
    ++deliveries_;
    all_.shared.acknowledge(member.local, lease.slot);
    all_.shared.close(member.local);
  }

  void at_rest() override {
    for (Member& member : members_) {
      require(all_.shared.retry_time(member.local, Side::kTake) == TestClock::time + kTick,
              "a consumer would sleep past the due time");
    }
    TestClock::tick();
    all_.threads.end_sleep(2);
  }

 private:
  using Member = SourceOf<Source<Checked>, Channel<LeasedFlavour<Checked>>>;

  Consumers all_{1};
  std::vector<Member> members_;
  int deliveries_ = 0;
};

}  // namespace

TEST_CASE("delays: each item comes when it is due, and counts in the size only from then") {
  check_alone([] {
    Consumers all(5);
    const uint64_t start = TestClock::time;
    const std::array<uint64_t, 5> ticks{3, 1, 2, 4, 2};
    for (Ref slot = 1; slot <= ticks.size(); ++slot) all.delay(slot, ticks[slot - 1] * kTick);
    uint64_t due = start;
    for (const std::string_view expected : {"2", "35", "1", "4"}) {
      due += kTick;
      TestClock::time = due - 1;
      CHECK(all.size() == 0);
      CHECK(all.drain(1).empty());
      CHECK(all.retry_time(1) == due);
      TestClock::time = due;
      CHECK(all.size() == expected.size());
      CHECK(all.drain(1) == expected);
    }
    CHECK(all.retry_time(1) == 0);
  });
}

TEST_CASE("delays: an item that is not due holds up no other") {
  check_alone([] {
    Consumers all(2);
    all.delay(1, kTick);
    all.delay(2, 0);
    all.shared.push(all.locals[0], {3, 0});
    CHECK(all.drain(1) == "23");
  });
}

TEST_CASE("delays: an older item that is given back at once comes before those already listed") {
  check_alone([] {
    Consumers all(3);
    for (const Ref slot : {2, 3}) all.delay(slot, 0);
    CHECK(all.lease(1) == Status::kOk);
    all.delay(1, 0);
    CHECK(all.drain(1) == "13");
  });
}

TEST_CASE("delays: a closed queue is not finished until its delayed item is acknowledged") {
  check_alone([] {
    Consumers all(1);
    all.delay(1, kTick);
    all.shared.close(all.locals[0]);
    CHECK(all.lease(1) == Status::kEmpty);
    TestClock::tick();
    CHECK(all.drain(1) == "1");
    CHECK(all.last[1].deliveries == 2);
    CHECK(all.lease(1) == Status::kClosed);
  });
}

TEST_CASE("delays: once the item is an orphan, its delay outlasts a death at any step") {
  uint64_t deaths = 0;
  uint64_t delayed = 0;
  for_each_death(deaths, [&](uint64_t life) {
    check_alone([&] {
      Consumers all(1);
      deaths += dies_within(life, [&] { all.delay(1, kTick); }) ? 1 : 0;
      const bool orphaned = !all.shared.holds(all.locals[0], 1);
      delayed += orphaned ? 1 : 0;
      CHECK(all.drain(1).empty());
      all.shared.reap(all.locals[kMain].caller, 0);
      CHECK(all.drain(1) == (orphaned ? "" : "1"));
      CHECK(all.retry_time(1) == (orphaned ? TestClock::time + kTick : 0));
      TestClock::tick();
      CHECK(all.drain(1) == (orphaned ? "1" : ""));
    });
  });
  CHECK(delayed > 2);
}

TEST_CASE("delays: every waiting consumer learns the due time") {
  check(factory_of<Waiting>(), {1000, 1});
}

TEST_CASE("delays: the clock is read only for a delay, and then once in a search") {
  check_alone([] {
    Consumers all(4);
    all.delay(1, 0);
    CHECK(all.drain(1) == "1");
    CHECK(TestClock::readings == 0);
    for (const Ref slot : {2, 3, 4}) all.delay(slot, kTick);
    TestClock::readings = 0;
    CHECK(all.size() == 0);
    CHECK(TestClock::readings == 1);
  });
}

}  // namespace dwcas::test
