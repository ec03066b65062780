// What one part of the core promises to the others about memory order, each promise on its own. In
// a whole structure, neighbouring operations often give enough order to hide the loss of one.
#include "checker/check.h"
#include "containers/dual_items.h"
#include "containers/leases.h"
#include "sync/robust_locks.h"
#include "sync/unfair_semaphore.h"
#include "tables/deadlines.h"
#include "tables/loads.h"

namespace dwcas::test {
namespace {

using Order = std::memory_order;

// The threads of one execution, and a structure between them.
template <class Shared>
struct Parties {
  template <class... Arguments>
  explicit Parties(Arguments... arguments) : shared(build<Shared>(arguments...)) {}

  ParkedThreads<Checked> threads;
  CallerOf<Shared> changer{0, &threads};
  CallerOf<Shared> looker{1, &threads};
  Shared shared;
};

enum class Seeing : uint8_t { kAcquires, kMayComeFirst };

template <class Shared>
struct Promise {
  using Step = std::function<void(Parties<Shared>&)>;

  Step prepare;
  Step change;
  std::function<bool(Parties<Shared>&)> sees;
  // Whether a look that succeeds is always after the change, and so sees all that preceded it.
  Seeing seeing = Seeing::kAcquires;
};

// The argument of sync/wait_set.h. One thread changes the structure and then reads a flag, the
// other sets the flag and then looks at the structure, and at least one must see the other.
template <class Shared>
class Handshake final : public Scenario {
 public:
  template <class... Arguments>
  explicit Handshake(const Promise<Shared>* promise, Arguments... arguments)
      : promise_(*promise), parties_(arguments...) {
    if (promise_.prepare) promise_.prepare(parties_);
  }

  [[nodiscard]] int threads() const override { return 2; }
  void verify() override { require(flag_seen_ || change_seen_, "neither saw the other"); }

  void run(int thread) override {
    if (thread == 0) {
      note_write(this);
      promise_.change(parties_);
      flag_seen_ = flag_.load() != 0;
    } else {
      flag_.store(1);
      change_seen_ = promise_.sees(parties_);
      if (change_seen_ && promise_.seeing == Seeing::kAcquires) note_read(this);
    }
  }

 private:
  const Promise<Shared>& promise_;
  Parties<Shared> parties_;
  Atomic<uint32_t> flag_{};
  bool flag_seen_ = false;
  bool change_seen_ = false;
};

template <class Shared, class... Arguments>
void check_promises(const std::vector<Promise<Shared>>& promises, Arguments... arguments) {
  for (size_t index = 0; index < promises.size(); ++index) {
    CAPTURE(index);
    check(factory_of<Handshake<Shared>>(&promises[index], arguments...), {900, 2});
  }
}

// Each thread takes the whole of a budget, as if it were a lock.
class Guarding final : public Scenario {
 public:
  explicit Guarding(uint64_t chunk) : budget_(build<Budget<Checked>>(uint64_t{1}, chunk)) {}

  [[nodiscard]] int threads() const override { return 2; }
  void verify() override {}

  void run(int thread) override {
    Caller caller{static_cast<uint32_t>(thread), &threads_};
    for (int round = 0; round < 3; ++round) {
      if (!budget_.take(caller, 1)) continue;
      note_write(this);
      budget_.give(caller, 1);
    }
  }

 private:
  ParkedThreads<Checked> threads_;
  Budget<Checked> budget_;
};

// The waiter may wake for the first signal, and use up the second.
class SignallingTwice final : public Scenario {
 public:
  [[nodiscard]] int threads() const override { return 2; }
  void verify() override {}

  void run(int thread) override {
    for (uint32_t count = 1; thread == 0 && count <= 2; ++count) {
      count_.store(count, Order::relaxed);
      parker_.signal();
    }
    while (count_.load(Order::relaxed) != 2) parker_.wait({});
  }

 private:
  Parker<Checked> parker_;
  Atomic<uint32_t> count_{};
};

}  // namespace

TEST_CASE("order: a budget's room is used only after it was given back") {
  for (const uint64_t chunk : {0, 1}) check(factory_of<Guarding>(chunk), {6000});
}

TEST_CASE("order: credit that is drawn is not hidden for good") {
  check_promises<Budget<Checked>>({{{},
                                    [](auto& all) { all.shared.take(all.changer, 1); },
                                    [](auto& all) { return all.shared.has(all.looker, 7); },
                                    Seeing::kMayComeFirst}},
                                  uint64_t{8}, uint64_t{2});
}

TEST_CASE("order: an item in transit") {
  using Shared = DualItems<Checked>;
  static Reservation reservation = 0;
  const auto fill = [](Parties<Shared>& all) {
    all.shared.try_fill(all.changer, all.shared.inspect({reservation, 0}), 0, [] { return true; });
  };
  check_promises<Shared>({{[](auto& all) { all.shared.prepare_request(all.looker, reservation); },
                           fill, [](auto& all) { return all.shared.any_in_transit(); }}},
                         1U, 1U);
}

TEST_CASE("order: a wait that uses up a signal sees what preceded it") {
  check(factory_of<SignallingTwice>(), {3000, 2});
}

TEST_CASE("order: a signal is seen without a wait") {
  struct Shared : Parker<Checked> {
    explicit Shared(Arena& /*arena*/) {}
  };
  check_promises<Shared>({{{},
                           [](auto& all) { all.shared.signal(); },
                           [](auto& all) { return all.shared.is_signalled(); }}});
}

TEST_CASE("order: the wait order") {
  using Shared = WaitOrder<Checked>;
  const auto join = [](Parties<Shared>& all) {
    Shared::Ticket ticket = 1;
    all.shared.join(all.looker, ticket, 1);
  };
  const auto drop = [](Parties<Shared>& all) { all.shared.drop(all.looker.id); };
  const auto taken = [](Parties<Shared>& all) { return all.shared.first(all.looker).amount != 0; };
  check_promises<Shared>({
      {{}, join, taken},
      {{}, join, [](auto& all) { return !all.shared.empty(); }},
      {join, drop, std::not_fn(taken)},
      {join, drop, [](auto& all) { return all.shared.empty(); }},
      {join, drop, [&](auto& all) { return join(all), taken(all); }, Seeing::kMayComeFirst},
  });
}

TEST_CASE("order: a thread learns that it has been unregistered") {
  using Shared = WaitSet<Checked>;
  const auto registers = [](Parties<Shared>& all) {
    return all.shared.register_waiter(all.looker, WaitMode::kPolling);
  };
  const auto notify = [](Parties<Shared>& all) { all.shared.notify(all.changer, 1); };
  check_promises<Shared>({
      {registers, notify, registers},
      {registers, notify, [](auto& all) { return !all.shared.has(1, WaitMode::kPolling); }},
  });
}

TEST_CASE("order: permits") {
  using Shared = UnfairSemaphore<Checked>;
  const auto take = [](Parties<Shared>& all) {
    Shared::Local local{all.changer};
    all.shared.try_acquire(local, false);
  };
  const auto gives = [](Parties<Shared>& all) {
    Shared::Local local{all.looker};
    return all.shared.release(local) == Status::kOk;
  };
  check_promises<Shared>(
      {{{}, take, gives}, {{}, take, [](auto& all) { return all.shared.available() == 1; }}}, 2U,
      2U);
  check_promises<OwnedLock<Checked>>({{
      [](auto& all) { all.shared.take(0, false); },
      [](auto& all) { all.shared.give(0, false); },
      [](auto& all) { return all.shared.available() == 1; },
  }});
}

TEST_CASE("order: leases") {
  struct Shared : LeasedRing<Checked> {
    explicit Shared(Arena& arena) : LeasedRing(arena, 2, 1) {}

    bool leases(RingCaller& caller) {
      return lease(caller, locals[caller.id], kAnything, 0, last) == Status::kOk;
    }

    std::array<Local, 2> locals{};
    Lease last{};
  };
  const auto hold = [](Parties<Shared>& all) {
    all.shared.push(all.changer, {});
    all.shared.leases(all.changer);
  };
  const auto give_back = [](Parties<Shared>& all) { all.shared.give_back(1); };
  const auto delay = [](Parties<Shared>& all) {
    TestClock::tick();
    all.shared.give_back(1, TestClock::time);
  };
  const auto size_is = [](uint64_t size) {
    return [size](Parties<Shared>& all) { return all.shared.size(all.looker) == size; };
  };
  const auto finish = [&](Parties<Shared>& all) {
    hold(all);
    all.shared.acknowledge(all.changer, all.shared.locals[0], 1);
    all.shared.push(all.changer, {});
  };
  check_promises<Shared>({
      {hold, give_back, size_is(1)},
      {hold, delay, size_is(1)},
      {hold, delay, [](auto& all) { return all.shared.leases(all.looker); }},
      {hold, [](auto& all) { all.shared.reap(all.changer.id); }, size_is(1)},
      {hold, give_back, [](auto& all) { return all.shared.leases(all.looker); }},
      {[&](auto& all) { hold(all), give_back(all); },
       [](auto& all) { all.shared.leases(all.changer); }, size_is(0)},
      {finish, [](auto& all) { all.shared.leave(all.shared.locals[0]); },
       [](auto& all) { return all.shared.leases(all.looker); }},
  });
}

TEST_CASE("order: loads and deadlines") {
  const auto end = [](auto& all) { all.shared.void_claims(all.changer, 0); };
  check_promises<Loads<Checked>>({
      {{}, end, [](auto& all) { return !all.shared.is_valid(0); }},
      {{}, end, [](auto& all) { return all.shared.ended() != 0; }},
  });
  check_promises<Deadlines<Checked>>({{{},
                                       [](auto& all) { all.shared.note(1); },
                                       [](auto& all) { return all.shared.earliest() == 1; }}},
                                     1U);
}

}  // namespace dwcas::test
