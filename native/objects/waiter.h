// The part of a member that waits, with the structure's type erased.
#pragma once

#include <chrono>
#include <optional>

#include "objects/member.h"
#include "sync/sleeper.h"
#include "threads/loop_waits.h"
#include "threads/thread_table.h"

namespace dwcas {

class Waiter {
 public:
  explicit Waiter(Wakeups& threads)
      : wakeups(threads),
        loop_waits{LoopWaits::Wait(threads.key()), LoopWaits::Wait(threads.key())} {}
  Waiter(const Waiter&) = delete;
  Waiter& operator=(const Waiter&) = delete;

  // The structure's members of the same names; sync/wait_set.h describes them.
  virtual const Caller& caller() = 0;
  virtual WaitSet<Machine>& waiters(Side side) = 0;
  virtual Status expect(uint32_t takes) = 0;
  virtual bool withdraw(uint32_t index) = 0;
  virtual void stop_giving() = 0;

  // How many items the thread has pushed and popped. One with a payload counts as four.
  virtual uint64_t moved() { return 0; }

  // After a try has failed: the Machine::now() at which to try again even if nobody wakes the
  // thread, or 0.
  virtual uint64_t retry_time(Side /*side*/) { return 0; }

  // How many items are waiting to be taken.
  virtual uint64_t backlog() { return 0; }

  // Whether moved() counts each take, which an event loop needs before it may recheck on a timer.
  [[nodiscard]] virtual bool counts_takes() const { return false; }

  Wakeups& wakeups;

  // The state of calls/wait_calls.cc.
  uint64_t moved_at_last_miss = 0;
  std::optional<std::chrono::steady_clock::time_point> blocked_since;
  Sleeper<Machine> sleeper;
  std::array<LoopWaits::Wait, 2> loop_waits;  // By side.

 protected:
  ~Waiter() {
    if (blocked_since) ThreadTable::instance().shorten_sleeps();
  }
};

// The Waiter of any structure that can be waited on.
template <class Waitable>
class WaiterOf : public Waiter {
 public:
  WaiterOf(Waitable& shared, const Participant& participant)
      : Waiter(participant.wakeups), shared_(shared) {
    shared_.join(local_, participant.id, participant.wakeups);
  }

  const Caller& caller() final { return local_.caller; }
  WaitSet<Machine>& waiters(Side side) final { return shared_.waiters(local_, side); }
  Status expect(uint32_t takes) final { return shared_.expect(local_, takes); }
  bool withdraw(uint32_t index) final { return shared_.withdraw(local_, index); }
  void stop_giving() final { shared_.stop_giving(local_); }

 protected:
  ~WaiterOf() {
    sleeper.stop(local_.caller, false);
    shared_.leave(local_);
  }

  // A copy, which a view allows: it saves a dependent load before every operation.
  Waitable shared_;
  typename Waitable::Local local_{};
};

// An `Interface` of a structure that can be waited on.
template <class Interface, class Waitable>
class WaitableMember : public Interface, public WaiterOf<Waitable> {
 public:
  using Shared = Waitable;

  WaitableMember(Waitable& shared, const Participant& participant)
      : Interface(participant), WaiterOf<Waitable>(shared, participant) {}

  Waiter* waiter() final { return this; }
};

}  // namespace dwcas
