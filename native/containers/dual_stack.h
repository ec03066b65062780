// The dual stack of William Scherer and Michael Scott (2004). It holds either items or
// reservations, and serves each newest first. The flags on `top` say which of three states it is
// in:
//
//   items          no flag: a Treiber stack, which may be empty
//   reservations   kRequestFlag: every node is a waiting consumer
//   filler         kFillerFlag: one item lies on reservations, on its way to the newest open one
//
// A push that finds a reservation goes on top as a filler, which the paper calls a fulfilling node.
// The invariant: while a filler is on top, no thread swaps `top` except to resolve it. Any thread
// helps: it fills the reservation and unlinks both nodes or, if every waiter has left, turns the
// filler into an ordinary item.
//
// Use it to keep the most recently active consumer busy and let the others sleep. It is slower than
// the Treiber stack, and an item handed to a busy thread waits for that thread. It costs 48 bytes
// an item or waiter. Every operation is lock-free.
#pragma once

#include "base/assert.h"
#include "containers/dual_items.h"

namespace dwcas {

template <class M>
class DualStack {
 public:
  using OwnCaller = DualCaller;

  static constexpr bool kServesOldestFirst = false;

  DualStack(Arena& arena, uint32_t capacity, uint32_t max_waiters = kMaxReservations)
      : nodes_(arena, capacity, max_waiters), top_(arena.header<CountedWord<M>>()) {}

  Status push(DualCaller& caller, Item item) {
    Ref node = 0;
    const Status status = nodes_.prepare_item(caller, item, node);
    if (status != Status::kOk) return refusal(*this, caller, status);
    for (uint32_t losses = 0;; M::back_off(losses++)) {
      const Counted top = settled_top(caller);
      if (top.has(kClosedFlag)) {  // Linearization point: the load.
        nodes_.free_item(caller, node);
        return Status::kClosed;
      }
      nodes_.pool[node].link.reset(top.ref());
      const bool filler = top.ref() != 0 && top.has(kRequestFlag);
      const Counted pushed = top.then(filler ? kFillerFlag | node : node);
      if (!top_->replace(top, pushed.word)) continue;  // Linearization point, unless a filler.
      if (!filler) nodes_.announce_stored(caller);
      while (filler && top_->load() == pushed) resolve(caller, pushed);
      return Status::kOk;
    }
  }

  // Takes a stored item, and reserves nothing.
  Status pop(DualCaller& caller, Item& item, Wanted wanted) {
    for (uint32_t losses = 0;; M::back_off(losses++)) {
      const Counted top = settled_top(caller);
      if (!has_items(top)) return drained(top);  // Linearization point: the load.
      const DualNode<M>& first = nodes_.pool[top.ref()];
      item = first.item();
      if (!wanted.accepts(item)) {
        if (top_->load() == top) return Status::kUnwanted;
      } else if (top_->replace(top,
                               top.flags() | first.link.load().ref())) {  // Linearization point.
        nodes_.free_item(caller, top.ref());
        return Status::kOk;
      }
    }
  }

  Status reserve(DualCaller& caller, Reservation& reservation) {
    if (const Status status = nodes_.prepare_request(caller, reservation); status != Status::kOk) {
      return status;
    }
    for (;;) {
      const Counted top = settled_top(caller);
      if (has_items(top) || top.has(kClosedFlag)) {
        nodes_.end_request(caller, reservation);
        return has_items(top) ? Status::kTryAgain : Status::kClosed;
      }
      nodes_.pool[reservation].link.reset(nodes_.request_flags(caller) | top.ref());
      if (top_->replace(top, kRequestFlag | reservation))
        return Status::kOk;  // Linearization point.
    }
  }

  bool filled(Reservation reservation, Ref& with) const { return nodes_.filled(reservation, with); }

  void finish(DualCaller& caller, Reservation reservation) {
    Ref filler = 0;
    nodes_.filled(reservation, filler);
    DWCAS_ASSERT(filler != 0, "only a filled reservation is finished");
    // Both nodes may still be linked, and it is the filler that is on top, not the reservation.
    for (Counted top = top_->load(); top.ref() == filler; top = top_->load()) resolve(caller, top);
    nodes_.end_request(caller, reservation);
  }

  // Linear in the number of waiters that came later.
  bool cancel(DualCaller& caller, Reservation reservation) {
    if (!nodes_.try_cancel(reservation)) return false;  // Linearization point.
    while (!nodes_.try_unlink_finished(caller, *top_, reservation)) settled_top(caller);
    return true;
  }

  // Takes every stored item in one step, as a chain for take_next(), newest first. Items that were
  // returned come before them.
  Ref take_all(DualCaller& caller) {
    for (;;) {
      const Counted top = settled_top(caller);
      if (!has_items(top)) return nodes_.prepend_returned(caller, 0);
      // Linearization point.
      if (top_->replace(top, top.flags())) return nodes_.prepend_returned(caller, top.ref());
    }
  }

  Status take_next(DualCaller& caller, Ref& chain, Item& item, Wanted wanted) {
    if (chain == 0) return Status::kEmpty;
    item = nodes_.pool[chain].item();
    if (!wanted.accepts(item)) return Status::kUnwanted;
    nodes_.free_item(caller, std::exchange(chain, nodes_.pool[chain].link.ref()));
    return Status::kOk;
  }

  void close(DualCaller& caller) {
    for (;;) {
      const Counted top = settled_top(caller);
      if (top_->replace(top, top.word | kClosedFlag)) return;  // Linearization point.
    }
  }

  bool closed(DualCaller& /*caller*/) { return top_->load().has(kClosedFlag); }
  bool has_room(const DualCaller& caller, uint32_t places) {
    return nodes_.has_room(caller, places);
  }
  DualItems<M>& items() { return nodes_; }

 private:
  // A null `top` may keep a flag from the last node on it, so null is tested first.
  static bool has_items(Counted top) { return top.ref() != 0 && !top.has(kRequestFlag); }

  // Loads `top`, first helping to remove any filler from it.
  Counted settled_top(DualCaller& caller) {
    for (;;) {
      const Counted top = top_->load();
      if (!top.has(kFillerFlag)) return top;
      resolve(caller, top);
    }
  }

  // One step towards removing the filler on top.
  void resolve(DualCaller& caller, Counted top) {
    DWCAS_ASSERT(top.has(kFillerFlag) && !top.has(kClosedFlag),
                 "only a filler on an open stack is resolved");
    testing::note(testing::Path::kFiller);
    CountedWord<M>& link = nodes_.pool[top.ref()].link;
    const Counted beneath = link.load();
    if (beneath.ref() == 0) {
      // Every waiter left. Linearization point of the push.
      if (top_->replace(top, top.ref())) nodes_.announce_stored(caller);
      return;
    }
    const auto request = nodes_.inspect(beneath);
    if (link.load() != beneath || top_->load() != top) return;
    if (request.open()) {
      // Linearization point of the push. A close waits until the filler has gone.
      nodes_.try_fill(caller, request, top.ref(), [] { return true; });
    } else if (request.cancelled()) {
      nodes_.try_unlink(caller, link, beneath, 0, request);  // The filler stays, with its item.
    } else {
      nodes_.try_unlink(caller, *top_, top, kRequestFlag, request);
    }
  }

  DualItems<M> nodes_;
  CountedWord<M>* top_;
};

}  // namespace dwcas
