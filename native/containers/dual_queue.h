// The dual queue of William Scherer and Michael Scott (2004).
//
// It holds either items or reservations, and serves each oldest first. Use it when waiting
// consumers must be served in the order in which they came, or to wake only one of many. It is
// slower than Michael-Scott, and an item handed to a busy thread waits for that thread. It costs
// 48 bytes an item or waiter. Every operation is lock-free.
#pragma once

#include "containers/dual_items.h"
#include "containers/reservation_queue.h"

namespace dwcas {

template <class M>
class DualQueue : public ReservationQueue<M, DualItems<M>> {
  using Base = ReservationQueue<M, DualItems<M>>;
  using Base::ends_;
  using Base::nodes_;

 public:
  DualQueue(Arena& arena, uint32_t capacity, uint32_t max_waiters = kMaxReservations)
      : Base(arena, capacity, max_waiters) {}

  Status push(DualCaller& caller, Item item) {
    Ref node = 0;
    const Status status = nodes_.prepare_item(caller, item, node);
    if (status != Status::kOk) return refusal(*this, caller, status);
    for (uint32_t losses = 0;;) {
      typename Base::Snapshot now{ends_.find_last(nodes_.pool), {}};
      // Nobody can be waiting if the last node came as an item, so the head need not be looked at.
      if (now.last.tail.has(kRequestFlag)) now = this->snapshot();
      if (now.last.link.has(kClosedFlag)) {  // Linearization point: the link's load.
        nodes_.free_item(caller, node);
        return Status::kClosed;
      }
      if (now.has_requests()) {
        // Linearization point: the fill or, if a close came between, the look that found none.
        if (this->try_serve(caller, now, node, [&] { return !closed(caller); })) return Status::kOk;
      } else if (ends_.try_append(nodes_.pool, now.last, node)) {  // Linearization point.
        nodes_.announce_stored(caller);
        return Status::kOk;
      } else {
        M::back_off(losses++);
      }
    }
  }

  // Takes a stored item, and reserves nothing.
  Status pop(DualCaller& caller, Item& item, Wanted wanted) {
    for (uint32_t losses = 0;;) {
      const Counted head = ends_.head->load();
      const Counted first = nodes_.pool[head.ref()].link.load();
      if (ends_.head->load() != head) continue;
      if (first.ref() == 0) return drained(first);  // Linearization point: the link's load.
      if (first.has(kRequestFlag)) {
        const auto now = this->snapshot();
        if (has_items(now)) continue;
        // Linearization point: the load of `first` or, if it is closed, that of the snapshot's.
        return drained(now.last.link);
      }
      if (!ends_.try_clear_tail(nodes_.pool, head, first)) continue;
      item = nodes_.pool[first.ref()].item();
      if (!wanted.accepts(item)) {
        if (ends_.head->load() == head) return Status::kUnwanted;
      } else if (ends_.head->replace(head, first.ref())) {  // Linearization point.
        nodes_.free_item(caller, head.ref());
        return Status::kOk;
      } else {
        M::back_off(losses++);
      }
    }
  }

  Status reserve(DualCaller& caller, Reservation& reservation) {
    return this->reserve_unless(caller, reservation, [](const auto& now) {
      if (has_items(now)) return Status::kTryAgain;
      return now.last.link.has(kClosedFlag) ? Status::kClosed : Status::kOk;
    });
  }

  void close(DualCaller& /*caller*/) { ends_.close(nodes_.pool); }
  bool closed(DualCaller& /*caller*/) { return ends_.closed(nodes_.pool); }
  bool has_room(const DualCaller& caller, uint32_t places) {
    return nodes_.has_room(caller, places);
  }
  DualItems<M>& items() { return nodes_; }

 private:
  static bool has_items(const typename Base::Snapshot& now) {
    return now.first.link.ref() != 0 && !now.has_requests();
  }
};

}  // namespace dwcas
