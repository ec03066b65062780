// In a file, a thread's part of each per-thread array gets memory only when that thread joins. So
// no structure that processes share may touch the part of an id that has not been given out.
#include "checker/channels.h"
// Headers of native/ must come after the checked machine.
#include "sync/channel.h"
#include "sync/flavours/leased.h"
#include "sync/robust_locks.h"
#include "tables/cache.h"

namespace dwcas::test {
namespace {

const std::array<std::byte, bytes_in(1)> kBytes{};

struct JoiningThreads final : Threads {
  JoiningThreads() { count_with(joined); }
  void wake(uint32_t /*id*/, WaitMode /*mode*/) override {}

  std::atomic<uint32_t> joined{0};
};

struct Unopposed final : Sweep {
  bool begin_writing() override { return true; }
  bool heartbeat() override { return true; }
};

// Threads join one by one. Each does `use(shared, local)`, and is then recovered from.
template <class Shared, class Use, class... Arguments>
void check_joining(Use use, Arguments... arguments) {
  check_alone([&] {
    memory().admit(0);
    auto shared = build<Shared>(arguments...);
    JoiningThreads threads;
    for (uint32_t id = 0; id < 3; ++id) {
      memory().admit(threads.joined = id + 1);
      typename Shared::Local local{};
      local.caller.id = id;
      local.caller.threads = &threads;
      use(shared, local);
      shared.drop_stalled_waiters(local.caller);
      shared.reap(local.caller, id);
      Unopposed sweep;
      CHECK(shared.sweep(local.caller, sweep));
    }
  });
}

}  // namespace

TEST_CASE("threads that join: a queue") {
  const auto use = [](auto& queue, auto& local) {
    const auto push = [&] { return queue.push_bytes(local, kFirstPayloadTag, kBytes, true); };
    CHECK((push() == Status::kOk && push() == Status::kFull && push() == Status::kFull));
    Item item{};
    CHECK(queue.pop(local, item, kAnything) == Status::kOk);
    queue.trim();
  };
  check_joining<Channel<LeasedFlavour<Checked>>>(use, 4U, bytes_in(1), 4U);
}

TEST_CASE("threads that join: a semaphore") {
  const auto use = [](auto& lock, auto& local) {
    CHECK(lock.try_acquire(local, true, true) == Status::kOk);
    CHECK(lock.try_acquire(local, true, true) == Status::kEmpty);
    CHECK(lock.release(local, true) == Status::kOk);
  };
  check_joining<RobustLock<Checked, LentPermits<Checked>>>(use, true, 1U, 1U);
}

TEST_CASE("threads that join: a cache") {
  const auto use = [](auto& cache, auto& local) {
    const std::array name{static_cast<std::byte>(local.caller.id)};
    CHECK(cache.set(local, Key(name), {{0, kFirstPayloadTag}, kBytes}, 1) == Status::kOk);
    CHECK(cache.size(local) == 1);
    CHECK(cache.stats(local.caller).evictions == local.caller.id);
  };
  check_joining<Cache<Checked, TestClock>>(use, 2U, bytes_in(3), HashSeed{});
}

}  // namespace dwcas::test
