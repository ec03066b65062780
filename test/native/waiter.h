// The waiter's side of sync/wait_set.h, as the facade and the wait calls play it, for any machine.
#pragma once

#include <array>
#include <span>

#include "generated/constants.h"
#include "sync/parker.h"
#include "sync/sleeper.h"

namespace dwcas::test {

inline constexpr uint32_t kThreads = 5;

inline bool missed(Status status) { return status == Status::kEmpty || status == Status::kFull; }

// One thread's use of one structure that can be waited on.
template <class M>
class Source {
 public:
  virtual ~Source() = default;
  virtual const Caller& caller() = 0;
  virtual WaitSet<M>& waiters(Side side) = 0;
  virtual Status expect(uint32_t takes) = 0;
  virtual bool withdraw(uint32_t index) = 0;
  virtual void stop_giving() = 0;
  virtual void leave() = 0;

  Sleeper<M> sleeper;
};

template <class Base, class Shared>
class SourceOf : public Base {
 public:
  SourceOf(Shared& structure, uint32_t id, Threads& threads) : shared(structure) {
    shared.join(local, id, threads);
  }

  const Caller& caller() final { return local.caller; }
  auto waiters(Side side) -> decltype(std::declval<Base&>().waiters(side)) final {
    return shared.waiters(local, side);
  }
  Status expect(uint32_t takes) final { return shared.expect(local, takes); }
  bool withdraw(uint32_t index) final { return shared.withdraw(local, index); }
  void stop_giving() final { shared.stop_giving(local); }

  void leave() final {
    this->sleeper.stop(local.caller, false);
    shared.leave(local);
  }

  Shared& shared;
  typename Shared::Local local{};
};

enum class WaitLimit : uint8_t {
  kNone,         // No sleep ends by itself, so a lost wake-up is a hang.
  kTimeout,      // The time runs out during the first sleep.
  kTermination,  // The thread is terminated during the first sleep, and must then leave().
};

template <class M>
class ParkedThreads final : public Threads {
 public:
  ParkedThreads() : Threads(kHighWater) {}

  void wake(uint32_t id, WaitMode /*mode*/) override { parkers_[id].signal(); }

  // Ends a sleep, as its time limit would. Unlike wake(), it works after a waker has died half-way.
  void end_sleep(uint32_t id) {
    parkers_[id].signal();
    parkers_[id].force_wake(M{});
  }

  void park(uint32_t id) { parkers_[id].wait(std::chrono::hours(1)); }

  // Repeats `attempt` until it neither finds the structure empty nor full, or `limit` ends the
  // wait.
  template <class Attempt>
  Status block(Source<M>& source, Side side, Attempt attempt, WaitLimit limit = WaitLimit::kNone) {
    const std::array sources{&source};
    const auto attempt_on = [&](size_t /*index*/) { return attempt(); };
    return wait(sources, side, 1, attempt_on, limit);
  }

  // Repeats `attempt(index)` on each source until one is not empty. It makes no reservation and
  // takes no ticket.
  template <class Attempt>
  Status select(std::span<Source<M>* const> sources, Attempt attempt) {
    return wait(sources, Side::kTake, 0, attempt, WaitLimit::kNone);
  }

  // A take by an event loop, which leaves its bit set when it is served.
  template <class Attempt>
  Status await(Source<M>& source, WaitMode first_mode, Attempt attempt) {
    Status status = attempt();
    for (WaitMode mode = first_mode; missed(status); status = attempt()) {
      if (source.expect(1) != Status::kOk) continue;
      WaitSet<M>& waiters = source.waiters(Side::kTake);
      const Caller& caller = source.caller();
      if (waiters.register_waiter(caller, mode)) continue;
      if (mode == WaitMode::kPolling) {
        if (!waiters.has(caller.id, mode)) continue;
        mode = WaitMode::kAsync;
        waiters.register_waiter(caller, mode);
        if (!waiters.unregister_waiter(caller.id, WaitMode::kPolling)) continue;
      }
      park(caller.id);
    }
    source.expect(0);
    return status;
  }

 private:
  static inline const std::atomic<uint32_t> kHighWater{kThreads};

  template <class Attempt>
  Status wait(std::span<Source<M>* const> sources, Side side, uint32_t places, Attempt attempt,
              WaitLimit limit) {
    Status status = Status::kEmpty;
    size_t last = 0;
    const auto answered = [&] {
      for (last = 0; last < sources.size() && missed(status = attempt(last));) ++last;
      return last < sources.size();
    };
    if (answered()) return status;
    for (bool timed_out = false;;) {
      const bool late = timed_out;
      const Status expected = late || side == Side::kGive ? Status::kOk : expect(sources, places);
      if (expected != Status::kOk && expected != Status::kTryAgain) {
        status = expected;
        break;
      }
      if (!late && expected == Status::kOk && register_or_sleep(sources, side, limit)) {
        if (limit == WaitLimit::kTermination) return status;
        timed_out = limit == WaitLimit::kTimeout;
      }
      if (answered() || (late && sources[0]->withdraw(0))) break;
    }
    for (size_t index = 0; index < sources.size(); ++index) {
      Source<M>& source = *sources[index];
      const bool served = index == last && (status == Status::kOk || status == Status::kOwnerDied);
      source.sleeper.stop(source.caller(), served);
      side == Side::kGive ? source.stop_giving() : static_cast<void>(source.expect(0));
    }
    return status;
  }

  static Status expect(std::span<Source<M>* const> sources, uint32_t places) {
    for (Source<M>* source : sources) {
      if (const Status status = source->expect(places); status != Status::kOk) return status;
    }
    return Status::kOk;
  }

  // Returns whether it slept.
  bool register_or_sleep(std::span<Source<M>* const> sources, Side side, WaitLimit limit) {
    bool ready = true;
    for (Source<M>* source : sources) {
      ready = source->sleeper.prepare(source->waiters(side), source->caller()) && ready;
    }
    if (!ready) return false;
    if (limit == WaitLimit::kNone) park(sources[0]->caller().id);
    for (Source<M>* source : sources) source->sleeper.wake_up(source->caller());
    return true;
  }

  std::array<Parker<M>, kThreads> parkers_{};
};

}  // namespace dwcas::test
