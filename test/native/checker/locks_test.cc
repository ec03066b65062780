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

}  // namespace

TEST_CASE("mutex") { check_lock<Mutex<Checked>>(1U, kWaiters); }
TEST_CASE("limited-contention mutex") { check_lock<Mutex<Checked>>(2U, kWaiters); }
TEST_CASE("fair semaphore") { check_lock<FairSemaphore<Checked>>(1U, 1U, kWaiters); }

TEST_CASE("unfair semaphore") {
  for (const uint32_t max : {1U, 2U, kMaxTokens}) check_lock<UnfairSemaphore<Checked>>(1U, max);
}

}  // namespace dwcas::test
