// The mutex and the semaphores: one holder at a time, and nobody left asleep.
#include "checker/random_scripts.h"
#include "sync/mutex.h"
#include "sync/unfair_semaphore.h"

namespace dwcas::test {
namespace {

constexpr uint32_t kMain = kThreads - 1;

// The script's capacity is how many may hold the lock. A thread that gets it releases it at once:
//
//   l  block     t  block, but time out     q  block, but end while waiting     y  try once
//   a  wait in an event loop      p  poll first      d  block, and end while holding a mutex
//   2  wait with two calls, of which the second gives up
template <class Lock>
class Contending final : public Scenario {
  using Member = SourceOf<Source<Checked>, Lock>;

  static constexpr bool kMutex = requires(Lock & lock) { lock.locked(); };

 public:
  template <class... Arguments>
  explicit Contending(const Script& script, Arguments... arguments)
      : script_(script), lock_(build<Lock>(arguments...)) {
    for (uint32_t id = 0; id < kThreads; ++id) {
      members_[id] = std::make_unique<Member>(lock_, id, threads_);
    }
  }

  [[nodiscard]] int threads() const override { return static_cast<int>(script_.threads.size()); }

  void run(int thread) override {
    Member& member = *members_[thread];
    for (const char letter : script_.threads[thread]) {
      const Status status = acquire(member, letter);
      if (status == Status::kEmpty) continue;
      require(status == (std::exchange(abandoned_, false) ? Status::kOwnerDied : Status::kOk),
              "the last holder's end was misreported");
      hold(member);
      abandoned_ = kMutex && letter == 'd';
      if (!abandoned_) require(lock_.release(member.local) == Status::kOk, "a release was refused");
    }
    member.leave();
  }

  void verify() override {
    auto& local = members_[kMain]->local;
    if constexpr (kMutex) {
      require(!lock_.locked(), "it is locked by nobody");
      require(lock_.release(local) == Status::kNotOwner, "it was released by a stranger");
      for (const auto& member : members_) require(!lock_.held_by_thread(member->local), "held");
    } else {
      require(lock_.available() == script_.capacity, "the count is wrong");
    }
    for (uint32_t permit = 0; permit < script_.capacity; ++permit) {
      require(lock_.try_acquire(local, false) != Status::kEmpty, "the permit was lost");
    }
    require(lock_.try_acquire(members_[0]->local, false) == Status::kEmpty, "a permit was made up");
  }

 private:
  Status acquire(Member& member, char letter) {
    const auto attempt = [&] { return lock_.try_acquire(member.local, true); };
    if (letter == 'y') return lock_.try_acquire(member.local, false);
    if (letter == 'a') return threads_.await(member, WaitMode::kAsync, attempt);
    if (letter == 'p') return threads_.await(member, WaitMode::kPolling, attempt);
    if (letter == '2') {
      if (const Status status = attempt(); status != Status::kEmpty) return status;
      member.expect(2);
      member.withdraw(1);
    }
    const WaitLimit limit = letter == 't'   ? WaitLimit::kTimeout
                            : letter == 'q' ? WaitLimit::kTermination
                                            : WaitLimit::kNone;
    const Status status = threads_.block(member, Side::kTake, attempt, limit);
    if (letter == '2') member.expect(0);
    return status;
  }

  void hold([[maybe_unused]] Member& member) {
    require(++holders_ <= script_.capacity, "two holders");
    if (script_.capacity == 1) note_write(&holders_);
    step();
    if constexpr (kMutex) {
      require(lock_.locked() && lock_.held_by_thread(member.local), "its holder sees it free");
    }
    --holders_;
  }

  const Script& script_;
  ParkedThreads<Checked> threads_;
  Lock lock_;
  std::array<std::unique_ptr<Member>, kThreads> members_;
  uint32_t holders_ = 0;
  bool abandoned_ = false;
};

const std::vector<Script> kOneHolder = {
    {1, "", {"ll", "ll", "q"}},     {1, "", {"l", "p"}},
    {1, "", {"ly", "tl"}},          {1, "", {"l", "l", "l", "l"}},
    {1, "", {"d", "yl", "t", "a"}}, {1, "", {"2l", "l2", "pp"}},
};

template <class Lock, class... Arguments>
void check_lock(const std::vector<Script>& scripts, Arguments... arguments) {
  for (size_t index = 0; index < scripts.size(); ++index) {
    CAPTURE(index);
    const Script& script = scripts[index];
    check(factory_of<Contending<Lock>>(script, arguments...),
          {index == 0 ? 10'000 : 3000, script.threads.size() < 4 ? safe(script).preemptions : -1});
  }
  check_random_scripts(
      {{scripts[0].capacity}, {""}, {"l t y a p"}, "q d"},
      [=](const Script& script) { return factory_of<Contending<Lock>>(script, arguments...); });
}

// Three threads release at once into a semaphore that has room for fewer.
template <class Semaphore, uint32_t kMax>
class Overfilling final : public Scenario {
 public:
  [[nodiscard]] int threads() const override { return 3; }

  void run(int thread) override {
    SourceOf<Source<Checked>, Semaphore> member(semaphore_, thread, threads_);
    if (semaphore_.release(member.local) == Status::kOk) ++accepted_;
  }

  void verify() override {
    require(accepted_ == kMax && semaphore_.available() == kMax, "the maximum was not kept to");
  }

 private:
  static Semaphore make() {
    if constexpr (std::is_same_v<Semaphore, FairSemaphore<Checked>>) {
      return build<Semaphore>(0U, kMax, kWaiters);
    } else {
      return build<Semaphore>(0U, kMax);
    }
  }

  ParkedThreads<Checked> threads_;
  Semaphore semaphore_ = make();
  uint32_t accepted_ = 0;
};

// One thread releases, and then takes a permit if there is one. The other waits for one. It is a
// fault to take being woken as having it.
template <bool kTrustsWakeUps>
class Signalling final : public Scenario {
  using Semaphore = UnfairSemaphore<Checked>;

 public:
  [[nodiscard]] int threads() const override { return 2; }

  void run(int thread) override {
    Semaphore::Local local{};
    semaphore_.join(local, thread, threads_);
    const auto acquire = [&] { return semaphore_.try_acquire(local, true) == Status::kOk; };
    if (thread == 0) {
      semaphore_.release(local);
      if (!acquire()) return;
    } else {
      while (
          semaphore_.waiters(local, Side::kTake).register_waiter(local.caller, WaitMode::kBlocked),
          !acquire()) {
        threads_.park(thread);
        if (kTrustsWakeUps) break;
      }
    }
    require(++holders_ == 1, "two holders");
    step();
    --holders_;
    semaphore_.release(local);
  }

  void verify() override {}

 private:
  ParkedThreads<Checked> threads_;
  Semaphore semaphore_ = build<Semaphore>(0U, kMaxPermits);
  int holders_ = 0;
};

}  // namespace

TEST_CASE("mutex") { check_lock<Mutex<Checked>>(kOneHolder, 1U, kWaiters); }
TEST_CASE("limited-contention mutex") { check_lock<Mutex<Checked>>(kOneHolder, 2U, kWaiters); }
TEST_CASE("fair semaphore") { check_lock<FairSemaphore<Checked>>(kOneHolder, 1U, 1U, kWaiters); }

TEST_CASE("a call that gives up on a limited-contention mutex gives up its own reservation") {
  check_alone([] {
    ParkedThreads<Checked> threads;
    auto lock = build<Mutex<Checked>>(2U, kWaiters);
    using Member = SourceOf<Source<Checked>, Mutex<Checked>>;
    Member holder(lock, 0, threads);
    Member many(lock, 1, threads);
    Member single(lock, 2, threads);
    for (Member* member : {&holder, &many}) lock.try_acquire(member->local, true);
    many.expect(2);
    single.expect(1);
    many.expect(3);
    many.withdraw(1);
    many.expect(2);
    lock.release(holder.local);
    CHECK(lock.try_acquire(single.local, true) == Status::kOk);
  });
}

TEST_CASE("unfair semaphore") {
  for (const uint32_t max : {1U, 2U, kMaxPermits}) {
    check_lock<UnfairSemaphore<Checked>>(kOneHolder, 1U, max);
  }
}

TEST_CASE("semaphores of two permits") {
  const std::vector<Script> scripts = {{2, "", {"ll", "lt", "pl", "2q"}}};
  check_lock<FairSemaphore<Checked>>(scripts, 2U, 2U, kWaiters);
  for (const uint32_t max : {2U, kMaxPermits})
    check_lock<UnfairSemaphore<Checked>>(scripts, 2U, max);
  check(factory_of<Overfilling<FairSemaphore<Checked>, 2>>(), {300, 2});
  check(factory_of<Overfilling<UnfairSemaphore<Checked>, 1>>(), {300, 2});
  check(factory_of<Overfilling<UnfairSemaphore<Checked>, 2>>(), {300, 2});
}

TEST_CASE("caught: a semaphore that treats a wake-up as a permit") {
  check_wrong(factory_of<Signalling<true>>(), "two holders");
  check(factory_of<Signalling<false>>(), {3000, 2});
}

}  // namespace dwcas::test
