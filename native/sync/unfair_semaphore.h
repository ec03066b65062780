// A semaphore that is only a count, after Wolfgang Schröder-Preikschat. With no permits and a
// maximum of one, it is the latch.
//
// A release wakes every waiter, and a wake-up is not a permit: each competes again, with newcomers
// too, and may starve. In exchange, no permit is ever set aside for a thread that is not running.
// try_acquire is lock-free. release is wait-free when binary or without a maximum, and otherwise
// lock-free.
#pragma once

#include "containers/token_queue.h"
#include "sync/wait_set.h"

namespace dwcas {

template <class M>
class UnfairSemaphore {
 public:
  struct Local {
    Caller caller;
  };

  UnfairSemaphore(Arena& arena, uint32_t permits, uint32_t max)
      : permits_(arena.header<Counter>()), waiters_(arena), max_(max) {
    if (arena.backed()) permits_->store(permits);
  }

  void join(Local& local, uint32_t id, Threads& threads) { local.caller = {id, &threads}; }

  // kOk or kEmpty.
  Status try_acquire(Local& /*local*/, bool /*waiting*/) {
    for (uint64_t permits = permits_->load(); permits != 0;) {
      // Linearization point.
      if (permits_->compare_exchange_strong(permits, permits - 1)) return Status::kOk;
    }
    return Status::kEmpty;
  }

  // kOk, or kFull if `max` permits are available already.
  Status release(Local& local) {
    if (!add_permit()) return Status::kFull;
    waiters_.notify_all(local.caller);
    return Status::kOk;
  }

  uint64_t available() { return permits_->load(); }

  WaitSet<M>& waiters(Local& /*local*/, Side /*side*/) { return waiters_; }
  Status expect(Local& /*local*/, uint32_t /*takes*/) { return Status::kOk; }
  bool withdraw(Local& /*local*/, uint32_t /*index*/) { return true; }
  void stop_giving(Local& /*local*/) {}
  void leave(Local& /*local*/) {}

 private:
  using Counter = typename M::template Atomic<uint64_t>;

  // Linearization point: the one write.
  bool add_permit() {
    if (max_ == 1) return permits_->exchange(1) == 0;
    for (uint64_t permits = permits_->load(); permits < max_;) {
      if (max_ == kMaxPermits) {
        permits_->fetch_add(1);  // Racing releases may pass this limit by one each, harmlessly.
        return true;
      }
      if (permits_->compare_exchange_strong(permits, permits + 1)) return true;
    }
    return false;
  }

  Counter* permits_;
  WaitSet<M> waiters_;
  uint32_t max_;
};

}  // namespace dwcas
