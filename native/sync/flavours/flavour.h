// A flavour is a kind of algorithm, with the threads that wait for it, as a Channel needs it:
//
//   Status insert(Local&, Item)                          as push(), and wakes a consumer
//   Status take(Local&, Item&, Wanted, bool waiting)     as pop()
//   uint64_t size(Local&)
//   uint64_t moved(Local&)       grows with each of the thread's pushes and pops that succeeds
//
// This base has the rest, as most flavours want it.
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

 protected:
  template <class... Extra>
  Flavour(Arena& arena, uint32_t capacity, Extra... extra)
      : algorithm_(arena, capacity, extra...), consumers_(arena), producers_(arena) {}

  // Short cuts for runs of items without payloads. They return how many they moved.
  template <class ItemAt>
  size_t insert_uncontended(Local& /*local*/, size_t /*most*/, ItemAt /*item_at*/) {
    return 0;
  }

  template <class Tags, class Receive>
  size_t take_uncontended(Local& /*local*/, size_t /*most*/, Tags /*wanted*/, Receive /*receive*/) {
    return 0;
  }

  void on_leave(Local& /*local*/) {}
  void reclaim(uint32_t /*id*/) {}  // From a thread that has died.

  Algorithm algorithm_;
  WaitSet<M> consumers_;
  WaitSet<M> producers_;
};

}  // namespace dwcas
