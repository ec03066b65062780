// A large waiting push gets in within a bounded number of pops, however eager the others are.
#include "checker/channels.h"
// Headers of native/ must come after the checked machine.
#include "sync/wait_order.h"

namespace dwcas::test {
namespace {

constexpr uint32_t kGranules = 4;
const std::array<std::byte, bytes_in(kGranules)> kBytes{};

Status push(Port& port, uint32_t granules, bool waiting) {
  return port.push_bytes(std::span(kBytes).first(bytes_in(granules)), waiting);
}

void pop(Port& port) {
  Item item{};
  require(port.pop(item, kAnything, nullptr, false) == Status::kOk, "nothing to pop");
}

// Takes whatever room it is allowed, in every way there is.
void take_all_room(Port& port, bool payloads) {
  while (payloads && push(port, 1, false) == Status::kOk) {
  }
  const std::array<Item, 4> items{};
  size_t count = 0;
  if (!payloads) port.push_many(items, count);
}

// Two wait, the one with the higher id first.
void check_turns(Kind kind, uint32_t capacity, bool payloads) {
  ParkedThreads<Checked> threads;
  const auto channel = make_channel(kind, threads, capacity, kGranules);
  Port& eager = channel->port(0);
  Port& second = channel->port(1);
  Port& first = channel->port(2);
  take_all_room(eager, payloads);
  require(push(first, 3, true) == Status::kFull && push(second, 2, true) == Status::kFull,
          "it was not full");
  for (Port* next : {&first, &second}) {
    uint32_t pops = 0;
    do {
      require(++pops <= kGranules, "a waiting push starved");
      pop(eager);
      take_all_room(eager, payloads);
      require(next == &second || push(second, 2, true) == Status::kFull, "a push went out of turn");
    } while (push(*next, next == &first ? 3 : 2, true) != Status::kOk);
  }
  while (eager.size() != 0) pop(eager);
  take_all_room(eager, payloads);
  require(eager.size() == std::min(capacity, kGranules), "room is still kept for nobody");
  require(eager.moved() > eager.size(), "a thread's pushes and pops were not counted");
}

// Each thread joins, changes what it waits for, and leaves.
class Queueing final : public Scenario {
 public:
  [[nodiscard]] int threads() const override { return 2; }

  void run(int thread) override {
    const Caller caller{static_cast<uint32_t>(thread), &threads_};
    WaitOrder<Checked>::Ticket ticket = 0;
    for (const uint32_t amount : {1, 2}) {
      order_.join(caller, ticket, amount);
      require(!order_.empty() && order_.first(caller).amount != 0, "a place was not counted");
    }
    held_[thread] = ticket;
    require(order_.leave(caller, ticket), "a place was lost");
  }

  void verify() override {
    require(order_.empty(), "a place is still counted");
    require(held_[0] != held_[1], "a ticket was given out twice");
  }

 private:
  ParkedThreads<Checked> threads_;
  WaitOrder<Checked> order_ = build<WaitOrder<Checked>>();
  std::array<WaitOrder<Checked>::Ticket, 2> held_{};
};

// One thread joins twice, and then with another ticket, and leaves. Meanwhile another joins, drops
// it as if it had been stopped, and leaves.
class Dropping final : public Scenario {
 public:
  [[nodiscard]] int threads() const override { return 2; }
  void verify() override { require(order_.empty(), "the count is wrong"); }

  void run(int thread) override {
    std::array<WaitOrder<Checked>::Ticket, 2> tickets{};
    const Caller caller{static_cast<uint32_t>(thread)};
    order_.join(caller, tickets[0], 1);
    if (thread == 0) {
      for (auto& ticket : tickets) order_.join(caller, ticket, 2);
    } else {
      order_.drop(0);
    }
    order_.drop(caller.id);
  }

 private:
  WaitOrder<Checked> order_ = build<WaitOrder<Checked>>();
};

// Two threads find the same waiter absent, and exactly one of them drops it and wakes the rest.
class Overtaking final : public Scenario {
 public:
  Overtaking() {
    WaitOrder<Checked>::Ticket ticket = 0;
    order_.join({2, &threads_}, ticket, 1);
    waiters_.register_waiter({3, &threads_}, WaitMode::kBlocked);
    run(0);
    TestClock::pass(WaitOrder<Checked>::kLongestAbsence);
  }

  [[nodiscard]] int threads() const override { return 2; }
  void verify() override {
    require(drops_ == 1 && order_.empty(), "a place was not dropped once");
    require(!waiters_.has(3), "one that gave way sleeps on");
  }

  void run(int thread) override {
    if (order_.drop_if_absent({static_cast<uint32_t>(thread), &threads_}, waiters_, 2)) ++drops_;
  }

 private:
  ParkedThreads<Checked> threads_;
  WaitOrder<Checked> order_ = build<WaitOrder<Checked>>();
  WaitSet<Checked> waiters_ = build<WaitSet<Checked>>();
  int drops_ = 0;
};

}  // namespace

TEST_CASE("a wait order counts its places") {
  check(factory_of<Queueing>(), {500, 2});
  check(factory_of<Dropping>(), {100, 2});
  check(factory_of<Overtaking>(), {100, 2});
}

TEST_CASE("two copies of the package on one thread share its place") {
  check_alone([] {
    auto order = build<WaitOrder<Checked>>();
    std::array<WaitOrder<Checked>::Ticket, 2> tickets{};
    order.join({}, tickets[0], 1);
    CHECK((!order.leave({}, tickets[1]) && !order.empty()));
    order.join({}, tickets[1], 1);
    CHECK((order.leave({}, tickets[1]) && order.empty()));
  });
}

TEST_CASE("waiting pushes get in, in turn") {
  for (size_t kind = 0; kind < static_cast<size_t>(Kind::kCount); ++kind) {
    CAPTURE(kind);
    check_alone([&] { check_turns(static_cast<Kind>(kind), 8, true); });
    check_alone([&] { check_turns(static_cast<Kind>(kind), 3, false); });
  }
}

}  // namespace dwcas::test
