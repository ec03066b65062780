// The locks that processes share: no more holders than permits, and nobody left asleep, even if a
// thread dies at any step. A thread that gets the lock releases it at once:
//
//   l  block     t  block, but time out     q  block, but end while waiting     y  try once
//   a  wait in an event loop                d  block, and end while holding it
#include "checker/random_scripts.h"

#include "sync/robust_locks.h"

namespace dwcas::test {
namespace {

constexpr uint32_t kMain = kThreads - 1;
constexpr uint64_t kNever = UINT64_MAX;

using RobustMutex = RobustLock<Checked, OwnedLock<Checked>>;
using RobustSemaphore = RobustLock<Checked, LentPermits<Checked>>;

// Over all executions so far.
uint64_t deaths = 0;

// The script's capacity is how many may hold it. Thread 0 dies after `life` steps.
template <class Lock>
class Sharing final : public Scenario {
  using Member = SourceOf<Source<Checked>, Lock>;

  static constexpr bool kMutex = std::is_same_v<Lock, RobustMutex>;

 public:
  Sharing(const Script& script, bool fair, uint64_t life)
      : script_(script), life_(life), lock_(make(fair, script.capacity)) {
    for (uint32_t id = 0; id < kThreads; ++id) {
      members_[id] = std::make_unique<Member>(lock_, id, threads_);
    }
  }

  [[nodiscard]] int threads() const override { return static_cast<int>(script_.threads.size()); }

  void run(int thread) override {
    if (!dies_within(thread == 0 ? life_ : kNever, [&] { live(thread); })) return;
    ++deaths;
    died_ = true;
    if (std::exchange(holding_[0], false)) abandoned_ = kMutex;
    lock_.reap(members_[kMain]->local.caller, 0);
    // The dead thread may have unregistered a sleeper and not woken it. Between processes every
    // sleep has a limit, so end them all.
    for (uint32_t id = 1; id < kMain; ++id) threads_.end_sleep(id);
  }

  void verify() override {
    auto& local = members_[kMain]->local;
    require(lock_.available(local) == script_.capacity, "the count is wrong");
    for (uint32_t permit = 0; permit < script_.capacity; ++permit) {
      require_reported(lock_.try_acquire(local, false, true));
    }
    require(lock_.try_acquire(members_[0]->local, false) == Status::kEmpty, "a permit was made up");
  }

 private:
  static Lock make(bool fair, [[maybe_unused]] uint32_t permits) {
    if constexpr (kMutex) {
      return build<Lock>(fair);
    } else {
      // With room for more, so that a permit that comes back twice shows.
      return build<Lock>(fair, permits, permits + 2);
    }
  }

  void live(int thread) {
    Member& member = *members_[thread];
    for (const char letter : script_.threads[thread]) {
      const Status status = acquire(member, letter);
      if (status == Status::kEmpty) continue;
      require_reported(status);
      hold(thread);
      abandoned_ = kMutex && letter == 'd';
      if (letter != 'd') require(lock_.release(member.local, true) == Status::kOk, "not released");
    }
    member.leave();
  }

  Status acquire(Member& member, char letter) {
    const auto attempt = [&] { return lock_.try_acquire(member.local, letter != 'y', true); };
    if (letter == 'y') return attempt();
    if (letter == 'a') return threads_.await(member, WaitMode::kAsync, attempt);
    const WaitLimit limit = letter == 't'   ? WaitLimit::kTimeout
                            : letter == 'q' ? WaitLimit::kTermination
                                            : WaitLimit::kNone;
    return threads_.block(member, Side::kTake, attempt, limit);
  }

  // A thread that dies as it locks or unlocks may or may not count as the holder.
  void require_reported(Status status) {
    require(status != Status::kEmpty, "a permit was lost");
    const bool abandoned = std::exchange(abandoned_, false);
    require(status == Status::kOwnerDied ? abandoned || (kMutex && std::exchange(died_, false))
                                         : !abandoned,
            "the last holder's end was misreported");
  }

  void hold(int thread) {
    holding_[thread] = true;
    require(std::ranges::count(holding_, true) <= script_.capacity, "too many holders");
    if (script_.capacity == 1) note_write(&holding_);
    step();
    holding_[thread] = false;
  }

  const Script& script_;
  uint64_t life_;
  ParkedThreads<Checked> threads_;
  Lock lock_;
  std::array<std::unique_ptr<Member>, kThreads> members_;
  std::array<bool, kThreads> holding_{};
  bool abandoned_ = false;
  bool died_ = false;
};

template <class Lock>
void check_scripts(const std::vector<Script>& scripts) {
  for (const bool fair : {false, true}) {
    for (size_t index = 0; index < scripts.size(); ++index) {
      CAPTURE(fair);
      CAPTURE(index);
      check(factory_of<Sharing<Lock>>(scripts[index], fair, kNever), safe(scripts[index]));
    }
    uint64_t life = 0;
    check_random_scripts(
        {{scripts[0].capacity}, {""}, {"l t y a"}, "q d"},
        [&](const Script& script) { return factory_of<Sharing<Lock>>(script, fair, life++ % 40); });
  }
}

const std::vector<Script> kOneHolder = {
    {1, "", {"ll", "ll", "q"}},
    {1, "", {"ly", "tl"}},
    {1, "", {"d", "yl", "ta"}},
};

}  // namespace

TEST_CASE("robust mutex") { check_scripts<RobustMutex>(kOneHolder); }

TEST_CASE("robust semaphore") {
  check_scripts<RobustSemaphore>(kOneHolder);
  check_scripts<RobustSemaphore>({{2, "", {"ld", "tl", "aq"}}});
}

TEST_CASE_TEMPLATE("robust lock, with a death at each step", Lock, RobustMutex, RobustSemaphore) {
  const Script script{1, "", {"l", "l", "a"}};
  const uint64_t attempts = for_each_death(deaths, [&](uint64_t life) {
    check(factory_of<Sharing<Lock>>(script, true, life), {200, 1});
  });
  CHECK(attempts > 20);
}

}  // namespace dwcas::test
