// Which threads may still finish the loads that they have claimed in a cache, and who waits for
// one.
//
// A claim is an entry whose value names a thread and its generation. A thread that leaves or dies
// begins a new generation, which voids all its claims at once. Wait-free.
#pragma once

#include "generated/constants.h"
#include "sync/wait_set.h"

namespace dwcas {

template <class M>
class Loads {
 public:
  struct Local {
    Caller caller;
  };

  explicit Loads(Arena& arena)
      : generations_(arena.array<Counter>(arena.threads())),
        ended_(arena.header<Counter>()),
        waiters_(arena) {}

  [[nodiscard]] uint64_t claim_of(uint32_t id) const {
    return uint64_t{generations_[id].load()} << 32 | id;
  }
  [[nodiscard]] bool is_valid(uint64_t claim) const {
    return claim == claim_of(static_cast<uint32_t>(claim));
  }

  // A count that changes after every claim that ends. A waiter must read it before it finds a claim
  // valid, or it could miss that claim's end.
  [[nodiscard]] uint32_t ended() const { return ended_->load(); }

  void announce(const Caller& caller) {
    ended_->fetch_add(1);
    waiters_.notify_all(caller);
  }

  void void_claims(const Caller& caller, uint32_t id) {
    generations_[id].fetch_add(1);
    announce(caller);
  }

  // The interface of a structure that can be waited on; see sync/wait_set.h.
  void join(Local& local, uint32_t id, Threads& threads) { local.caller = {id, &threads}; }
  WaitSet<M>& waiters(Local& /*local*/, Side /*side*/) { return waiters_; }
  Status expect(Local& /*local*/, uint32_t /*takes*/) { return Status::kOk; }
  bool withdraw(Local& /*local*/, uint32_t /*index*/) { return true; }
  void stop_giving(Local& /*local*/) {}
  void leave(Local& local) { void_claims(local.caller, local.caller.id); }

 private:
  using Counter = typename M::template Atomic<uint32_t>;

  Counter* generations_;
  Counter* ended_;
  WaitSet<M> waiters_;
};

}  // namespace dwcas
