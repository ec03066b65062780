// A mutex: the dual-queue lock and the limited-contention lock of William Scherer and Michael Scott
// (2004). A thread is in one of four states:
//
//   idle       it has nothing
//   queued     it has a reservation in the fair semaphore, and waits for a token
//   spinning   it has a token, and waits for the flag, which is `holder`
//   holding    it has a token and the flag
//
// The invariant: only a thread with a token sets the flag, and it clears the flag before it gives
// the token back. With one token, the token is the lock, nobody spins and waiters are served in
// order. With more, threads queue in order for a token, and those that have one compete for the
// flag.
//
// Waiting is blocking; try_acquire and release are lock-free. The lock belongs to a thread. If that
// thread leaves while holding it, the next holder gets kOwnerDied.
#pragma once

#include "base/assert.h"
#include "sync/fair_semaphore.h"

namespace dwcas {

template <class M>
class Mutex {
 public:
  struct Local : FairSemaphore<M>::Local {
    bool spinning = false;  // Has a token, and waits for the flag.
    bool holding = false;
  };

  Mutex(Arena& arena, uint32_t spinners, uint32_t max_waiters = kMaxReservations)
      : tokens_(arena, spinners, spinners, max_waiters),
        state_(arena.header<State>()),
        spinners_(arena),
        token_count_(spinners),
        limited_(spinners > 1) {}

  void join(Local& local, uint32_t id, Threads& threads) { tokens_.join(local, id, threads); }

  // kOk, kOwnerDied or kEmpty.
  DWCAS_ALWAYS_INLINE Status try_acquire(Local& local, bool waiting) {
    const bool had_token = waiting && local.spinning;
    if (!had_token && tokens_.try_acquire(local, waiting) != Status::kOk) return Status::kEmpty;
    const bool locked = try_set_flag(local);
    if (waiting) {
      if (!locked) testing::note(testing::Path::kSpinnerWaited);
      local.spinning = !locked;
    } else if (!locked) {
      tokens_.release(local);
    }
    if (!locked) return Status::kEmpty;
    DWCAS_ASSERT(!local.holding, "a holder cannot take the lock again");
    local.holding = true;
    if (!state_->abandoned) return Status::kOk;
    state_->abandoned = false;
    return Status::kOwnerDied;
  }

  // kOk or kNotOwner.
  DWCAS_ALWAYS_INLINE Status release(Local& local) {
    if (!local.holding) return Status::kNotOwner;
    local.holding = false;
    if (limited_) {
      state_->holder.store(0);
      spinners_.notify_all(local.caller);
    } else {
      // Relaxed: releasing the one token orders this before the next holder.
      state_->holder.store(0, std::memory_order_relaxed);
    }
    const Status status = tokens_.release(local);
    DWCAS_ASSERT(status == Status::kOk, "the holder's token was out");
    return status;
  }

  // Whether any token is out. That includes one on its way to a waiter.
  bool locked() { return tokens_.available() < token_count_; }

  [[nodiscard]] bool held_by_thread(const Local& local) const {
    return state_->holder.load() == local.caller.id + 1;
  }

  WaitSet<M>& waiters(Local& local, Side side) {
    return local.spinning ? spinners_ : tokens_.waiters(local, side);
  }

  Status expect(Local& local, uint32_t takes) {
    if (local.spinning && takes == 0) {
      local.spinning = false;
      tokens_.release(local);
    }
    return tokens_.expect(local, takes - (local.spinning ? 1 : 0));
  }

  // The oldest waiting call is the one that has the token, and expect() gives that back.
  bool withdraw(Local& local, uint32_t index) {
    if (!local.spinning) return tokens_.withdraw(local, index);
    if (index != 0) tokens_.withdraw(local, index - 1);
    return true;
  }

  void stop_giving(Local& /*local*/) {}

  void leave(Local& local) {
    expect(local, 0);
    if (!local.holding) return;
    state_->abandoned = true;
    release(local);
  }

 private:
  struct State {
    typename M::template Atomic<uint32_t> holder;  // Its thread id plus one.
    bool abandoned;                                // Guarded by the lock.
  };

  bool try_set_flag(const Local& local) {
    const uint32_t self = local.caller.id + 1;
    uint32_t nobody = 0;
    if (limited_)
      return state_->holder.compare_exchange_strong(nobody, self);  // Linearization point.
    // Relaxed: the one token orders the holders, and others only ask whether this is their own id.
    state_->holder.store(self, std::memory_order_relaxed);
    return true;
  }

  FairSemaphore<M> tokens_;
  State* state_;
  WaitSet<M> spinners_;
  uint32_t token_count_;
  bool limited_;
};

}  // namespace dwcas
