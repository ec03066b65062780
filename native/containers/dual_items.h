// The items of a dual queue or stack, beside its reservations.
//
// An item that is handed to a reservation is in transit until a pop returns it. If its waiter
// leaves first, it goes on a list of returned items, which are served before all others. All that
// time it keeps its node and its place in the capacity, so returning it cannot fail. Lock-free.
#pragma once

#include "base/assert.h"
#include "containers/reservations.h"
#include "memory/budget.h"

namespace dwcas {

template <class M>
class DualItems : public Reservations<M> {
  using Base = Reservations<M>;

 public:
  using OwnCaller = DualCaller;

  using Base::pool;

  // Items and reservations share the pool, so each has an allowance of its own.
  DualItems(Arena& arena, uint32_t capacity, uint32_t max_waiters)
      : Base(arena, capacity, max_waiters),
        room_(arena, capacity, page_size(capacity)),
        returned_(arena.header<CountedWord<M>>()),
        in_transit_(arena.header<Counter>()) {}

  // kOk, kFull or kOutOfMemory.
  Status prepare_item(DualCaller& caller, Item item, Ref& node) {
    const Status status = acquire_within(room_, pool, caller, node);
    if (status != Status::kOk) return status;
    this->prepare(node);
    pool[node].hold(item);
    return status;
  }

  void free_item(DualCaller& caller, Ref node) { release_within(room_, pool, caller, node); }
  [[nodiscard]] bool has_room(const DualCaller& caller, uint32_t places) const {
    return room_.has(caller, places);
  }

  static void announce_stored(DualCaller& caller) {
    if (caller.listener != nullptr) caller.listener->stored(caller);
  }

  // Hands an item to a reservation. The item is counted as in transit first, so that it is never in
  // a reservation uncounted. `open()` is asked after that, so a pop that finds the container closed
  // and nothing in transit has seen the last item.
  template <class Open>
  bool try_fill(DualCaller& caller, const typename Base::Seen& seen, Ref with, Open open) {
    in_transit_->fetch_add(1);
    if (open() && Base::try_fill(caller, seen, with)) return true;
    end_transit(caller);
    return false;
  }

  [[nodiscard]] bool any_in_transit() const { return in_transit_->load() != 0; }

  // Frees the item of a finished reservation, once a pop has read it.
  void deliver(DualCaller& caller, Ref node) {
    free_item(caller, node);
    end_transit(caller);
  }

  // Puts the item of a finished reservation on the returned list, because its waiter has left.
  void give_back(Ref node) {
    testing::note(testing::Path::kGiveBack);
    for (;;) {
      const Counted top = returned_->load();
      pool[node].link.reset(top.ref());
      if (returned_->replace(top, node)) return;
    }
  }

  [[nodiscard]] bool any_returned() const { return returned_->ref() != 0; }

  // Pops the item that was returned last: kOk, kEmpty or kUnwanted.
  DWCAS_NEVER_INLINE Status pop_returned(DualCaller& caller, Item& item, Wanted wanted) {
    for (;;) {
      const Counted top = returned_->load();
      if (top.ref() == 0) return Status::kEmpty;
      item = pool[top.ref()].item();
      if (!wanted.accepts(item)) {
        if (returned_->load() == top) return Status::kUnwanted;
      } else if (returned_->replace(top, pool[top.ref()].link.ref())) {
        deliver(caller, top.ref());
        return Status::kOk;
      }
    }
  }

  // Takes the returned items, and puts them in front of a chain that the caller owns.
  Ref prepend_returned(DualCaller& caller, Ref chain) {
    Counted top = returned_->load();
    while (top.ref() != 0 && !returned_->replace(top, 0)) top = returned_->load();
    for (Ref node = top.ref(); node != 0;) {
      const Ref next = pool[node].link.ref();
      if (next == 0) pool[node].link.reset(chain);
      end_transit(caller);
      node = next;
    }
    return top.ref() == 0 ? chain : top.ref();
  }

 private:
  using Counter = typename M::template Atomic<uint32_t>;

  void end_transit(DualCaller& caller) {
    const uint32_t in_transit = in_transit_->fetch_sub(1);
    DWCAS_ASSERT(in_transit != 0, "no item leaves transit twice");
    if (in_transit == 1 && caller.listener != nullptr) {
      caller.listener->none_in_transit(caller);
    }
  }

  Budget<M> room_;
  CountedWord<M>* returned_;
  Counter* in_transit_;
};

}  // namespace dwcas
