// The mutex and the semaphores: one holder at a time, and nobody left asleep.
#include "checker/script.h"
#include "sync/mutex.h"
#include "sync/unfair_semaphore.h"

namespace dwcas::test {
namespace {

// Two threads take the lock twice each. A third starts to wait for it, and ends.
template <class Lock>
class Contending final : public Scenario {
 public:
  template <class... Arguments>
  explicit Contending(Arguments... arguments) : lock_(build<Lock>(arguments...)) {
    for (uint32_t id = 0; id < kThreads; ++id) lock_.join(locals_[id], id, threads_);
  }

  [[nodiscard]] int threads() const override { return 3; }

  void run(int thread) override {
    auto& local = locals_[thread];
    if (thread == 2) {
      lock_.expect(local, 1);
      lock_.leave(local);
      return;
    }
    for (int round = 0; round < 2; ++round) {
      threads_.block(lock_, local, Side::kTake, [&] { return lock_.try_acquire(local, true); });
      require(++holders_ == 1, "two holders");
      step();
      --holders_;
      require(lock_.release(local) == Status::kOk, "a release was refused");
    }
  }

  void verify() override {
    require(lock_.try_acquire(locals_[3], false) == Status::kOk, "the permit was lost");
    require(lock_.try_acquire(locals_[4], false) == Status::kEmpty, "a permit was made up");
  }

 private:
  ParkedThreads<Checked> threads_;
  Lock lock_;
  std::array<typename Lock::Local, kThreads> locals_{};
  int holders_ = 0;
};

template <class Lock, class... Arguments>
void check_lock(Arguments... arguments) {
  check_safe([=] { return std::make_unique<Contending<Lock>>(arguments...); }, 10'000);
}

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
      while (semaphore_.waiters(local, Side::kTake).enlist(local.caller, WaitMode::kBlocked),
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
  Semaphore semaphore_ = build<Semaphore>(0U, kMaxTokens);
  int holders_ = 0;
};

}  // namespace

TEST_CASE("mutex") { check_lock<Mutex<Checked>>(1U, kWaiters); }
TEST_CASE("limited-contention mutex") { check_lock<Mutex<Checked>>(2U, kWaiters); }
TEST_CASE("fair semaphore") { check_lock<FairSemaphore<Checked>>(1U, 1U, kWaiters); }

TEST_CASE("unfair semaphore") {
  for (const uint32_t max : {1U, 2U, kMaxTokens}) check_lock<UnfairSemaphore<Checked>>(1U, max);
}

TEST_CASE("caught: a semaphore that treats a wake-up as a permit") {
  check_wrong([] { return std::make_unique<Signalling<true>>(); }, "two holders");
  check_safe([] { return std::make_unique<Signalling<false>>(); });
}

}  // namespace dwcas::test
