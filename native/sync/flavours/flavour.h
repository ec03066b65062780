// A flavour is a kind of algorithm, with the threads that wait for it, as a Channel needs it:
//
//   Status insert(Local&, Item)                          pushes, and wakes a consumer
//   Status take(Local&, Item&, Wanted, bool waiting)     pops; see containers/item.h
//   uint64_t size(Local&)
//   uint64_t moved(Local&)       grows with each of the thread's pushes and pops that succeeds
//
// This base class has defaults for the other members.
#pragma once

#include "containers/item.h"
#include "sync/wait_order.h"
#include "sync/wait_set.h"

namespace dwcas {

template <class M, class Algorithm>
class Flavour {
 public:
  using Machine = M;

  struct Local {
    CallerOf<Algorithm> caller;
    typename WaitOrder<M>::Ticket ticket = 0;
    uint64_t push_again_at = 0;  // Not 0 if the last push gave way to a waiter that may be absent.
  };

  void join(Local& local, uint32_t id, Threads& threads) {
    local.caller.id = id;
    local.caller.threads = &threads;
  }
  bool closed(Local& local) { return algorithm_.closed(local.caller); }

  WaitSet<M>& waiters(Local& /*local*/, Side side) {
    return side == Side::kTake ? consumers_ : producers_;
  }

  Status expect(Local& /*local*/, uint32_t /*takes*/) { return Status::kOk; }
  bool withdraw(Local& /*local*/, uint32_t /*index*/) { return true; }

  // When an item will be there that no push announces, as the thread's last take saw it, or 0.
  static uint64_t next_due(const Local& /*local*/) { return 0; }

 protected:
  template <class... Extra>
  Flavour(Arena& arena, uint32_t capacity, Extra... extra)
      : algorithm_(arena, capacity, extra...), consumers_(arena), producers_(arena) {}

  // A fast path for pushing a run of items without payloads. Returns how many it pushed.
  template <class ItemAt>
  size_t insert_uncontended(Local& /*local*/, size_t /*most*/, ItemAt /*item_at*/) {
    return 0;
  }

  // A fast path for popping a run of items without payloads. Returns how many it popped.
  template <class Tags, class Receive>
  size_t take_uncontended(Local& /*local*/, size_t /*most*/, Tags /*wanted*/, Receive /*receive*/) {
    return 0;
  }

  void on_leave(Local& /*local*/) {}
  void reclaim(uint32_t /*id*/) {}  // Takes back what a dead thread held.

  Algorithm algorithm_;
  WaitSet<M> consumers_;
  WaitSet<M> producers_;
};

}  // namespace dwcas
