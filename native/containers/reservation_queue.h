// The waiting half of the Scherer-Scott dual queue: a Michael-Scott list of reservations, served
// oldest first. A reservation's slot is in the node that was last when it was made, and the node
// that it appends waits for the next one. DualQueue adds items to this, and TokenQueue tokens.
#pragma once

#include "containers/list_ends.h"
#include "containers/reservations.h"

namespace dwcas {

template <class M, class Nodes = Reservations<M>>
class ReservationQueue {
 public:
  using OwnCaller = DualCaller;

  static constexpr bool kServesOldestFirst = true;

  // Lock-free; linear in the number of waiters ahead.
  bool cancel(DualCaller& caller, Reservation reservation) {
    if (!nodes_.try_cancel(reservation)) return false;  // Linearization point.
    while (!nodes_.try_unlink_finished(caller, *ends_.head, reservation)) {
    }
    return true;
  }

  bool filled(Reservation reservation, Ref& with) const { return nodes_.filled(reservation, with); }

  // Ends a filled reservation. Only the first is ever filled, so this one is first or already
  // unlinked.
  void finish(DualCaller& caller, Reservation reservation) {
    for (Counted head = ends_.head->load(); head.ref() == reservation; head = ends_.head->load()) {
      pass(caller, nodes_.inspect(head));
    }
    nodes_.end_request(caller, reservation);
  }

 protected:
  using Ends = ListEnds<M, DualNode<M>, kRequestFlag>;
  using Last = typename Ends::Last;
  using Seen = typename Reservations<M>::Seen;

  // The last node and then the first. `first.from` is `head`, and `first.link` the dummy's link.
  // What depends on both is done by a swap on the last link, which shows that they stood together.
  struct Snapshot {
    Last last;
    Seen first;

    [[nodiscard]] bool has_requests() const {
      return first.link.ref() != 0 && first.link.has(kRequestFlag);
    }
  };

  ReservationQueue(Arena& arena, uint32_t items, uint32_t limit)
      : nodes_(arena, items, limit), ends_(arena, nodes_.pool) {}

  // Rechecks `head`. The published dequeue rechecks only `tail`, and with nodes reused it may then
  // make a reservation behind an item, and sleep.
  Snapshot snapshot() {
    for (;;) {
      const Last last = ends_.find_last(nodes_.pool);
      const Seen first = nodes_.inspect(ends_.head->load());
      if (ends_.head->load() == first.from) return {last, first};
    }
  }

  CountedWord<M>& last_link(const Last& last) { return nodes_.pool[last.tail.ref()].link; }

  // Fills the oldest reservation, or moves past it if it is finished and returns false.
  template <class... Filling>
  bool try_serve(DualCaller& caller, const Snapshot& now, Filling... filling) {
    if (now.first.open()) return nodes_.try_fill(caller, now.first, filling...);
    pass(caller, now.first);
    return false;
  }

  // `obstacle(snapshot)` is kOk if the caller has to wait, and otherwise the answer.
  template <class Obstacle>
  Status reserve_unless(DualCaller& caller, Reservation& reservation, Obstacle obstacle) {
    Ref node = 0;
    if (const Status status = nodes_.prepare_request(caller, node); status != Status::kOk) {
      return status;
    }
    for (;;) {
      const Snapshot now = snapshot();
      if (const Status status = obstacle(now); status != Status::kOk) {
        nodes_.end_request(caller, node);
        return status;
      }
      reservation = now.last.tail.ref();
      // Linearization point.
      if (ends_.try_append(nodes_.pool, now.last, node, nodes_.request_flags(caller))) {
        return Status::kOk;
      }
    }
  }

  Nodes nodes_;
  Ends ends_;

 private:
  void pass(DualCaller& caller, const Seen& first) {
    nodes_.try_unlink(caller, *ends_.head, first.from, 0, first);
  }
};

}  // namespace dwcas
