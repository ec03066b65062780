// The dual queue of William Scherer and Michael Scott (2004).
//
// It holds either items or reservations, and serves each oldest first. Use it when waiting
// consumers must be served in the order in which they came, or to wake only one of many. It is
// slower than Michael-Scott, and an item handed to a busy thread waits for that thread. It costs
// 48 bytes an item or waiter. Every operation is lock-free.
#pragma once

#include "containers/reservation_queue.h"

namespace dwcas {

template <class M>
class DualQueue : public ReservationQueue<M> {
  using Base = ReservationQueue<M>;
  using Base::ends_;
  using Base::nodes_;

 public:
  DualQueue(Arena& arena, uint32_t capacity, uint32_t max_waiters = kMaxReservations)
      : Base(arena, capacity, max_waiters), room_(arena, capacity, page_size(capacity)) {}

  Status push(Caller& caller, Item item) {
    const Ref node = nodes_.prepare_item(caller, room_, item);
    if (node == 0) return refusal(*this, caller);
    for (;;) {
      const auto now = this->snapshot();
      if (now.last.link.has(kClosedFlag)) {  // Linearization point: the snapshot.
        release_within(room_, nodes_.pool, caller, node);
        return Status::kClosed;
      }
      // Linearization point: the slot's swap, or the link's.
      if (now.has_requests() ? this->try_serve(caller, now, node)
                             : ends_.try_append(nodes_.pool, now.last, node)) {
        return Status::kOk;
      }
    }
  }

  // Takes a stored item, and reserves nothing.
  Status pop(Caller& caller, Item& item, TagSet wanted) {
    for (uint32_t losses = 0;; M::back_off(losses++)) {
      const auto now = this->snapshot();
      if (!has_items(now)) return drained(now.last.link);  // Linearization point: the snapshot.
      const Counted head = now.first.from;
      item = nodes_.pool[now.first.link.ref()].item();
      if (!wanted.has(item.tag)) {
        if (ends_.head->load() == head) return Status::kDeclined;
      } else if (ends_.head->replace(head, now.first.link.ref())) {  // Linearization point.
        release_within(room_, nodes_.pool, caller, head.ref());
        return Status::kOk;
      }
    }
  }

  Status reserve(Caller& caller, Ticket& ticket) {
    return this->reserve_unless(caller, ticket, [](const auto& now) {
      if (has_items(now)) return Status::kDeclined;
      return now.last.link.has(kClosedFlag) ? Status::kClosed : Status::kOk;
    });
  }

  bool collect(Caller& caller, Ticket ticket, Item& item) {
    Ref node = 0;
    if (!this->try_finish(caller, ticket, node)) return false;
    item = nodes_.pool[node].item();
    release_within(room_, nodes_.pool, caller, node);
    return true;
  }

  void close(Caller& /*caller*/) { ends_.close(nodes_.pool); }
  bool closed(Caller& /*caller*/) { return ends_.closed(nodes_.pool); }
  bool has_room(const Caller& caller) { return room_.has_any(caller); }

 private:
  static bool has_items(const typename Base::Snapshot& now) {
    return now.first.link.ref() != 0 && !now.has_requests();
  }

  Budget<M> room_;
};

}  // namespace dwcas
