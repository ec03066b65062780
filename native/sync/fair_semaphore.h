// A semaphore that serves waiters in the order in which they came: a TokenQueue, and a way to wake
// the thread that a token was handed to. try_acquire and release are lock-free.
#pragma once

#include "containers/token_queue.h"
#include "sync/held_reservations.h"
#include "sync/wait_set.h"

namespace dwcas {

template <class M>
class FairSemaphore final : HandOverListener {
 public:
  struct Local {
    DualCaller caller;
    HeldReservations<TokenQueue<M>> reservations;
    typename TokenQueue<M>::CachedLink cached_link;
  };

  FairSemaphore(Arena& arena, uint32_t permits, uint32_t max,
                uint32_t max_waiters = kMaxReservations)
      : tokens_(arena, permits, max, max_waiters), waiters_(arena) {}

  void join(Local& local, uint32_t id, Threads& threads) { local.caller = {{id, &threads}, this}; }

  // kOk or kEmpty. Only a call that is `waiting` may have what the thread's reservations received.
  DWCAS_ALWAYS_INLINE Status try_acquire(Local& local, bool waiting) {
    if (waiting && !local.reservations.empty()) {
      Ref nothing = 0;
      return local.reservations.collect(tokens_, local.caller, nothing, [](Ref) { return true; });
    }
    return tokens_.try_take(local.cached_link) ? Status::kOk : Status::kEmpty;
  }

  // kOk, or kFull if `max` permits are available already.
  DWCAS_ALWAYS_INLINE Status release(Local& local) {
    return tokens_.give(local.caller, local.cached_link) ? Status::kOk : Status::kFull;
  }

  uint64_t available() { return tokens_.available(); }

  WaitSet<M>& waiters(Local& /*local*/, Side /*side*/) { return waiters_; }

  Status expect(Local& local, uint32_t takes) {
    return local.reservations.resize(tokens_, local.caller, takes,
                                     [&](Ref /*token*/) { release(local); });
  }

  bool withdraw(Local& local, uint32_t index) {
    return local.reservations.withdraw(tokens_, local.caller, index);
  }

  void stop_giving(Local& /*local*/) {}
  void leave(Local& local) { expect(local, 0); }

 private:
  void handed_over(DualCaller& caller, uint32_t owner) override {
    waiters_.notify_thread(caller, owner);
  }

  TokenQueue<M> tokens_;
  WaitSet<M> waiters_;
};

}  // namespace dwcas
