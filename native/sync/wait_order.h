// A ticket order: the order in which threads began to wait, so that later ones can give way to the
// first. It hands nothing over, and so is only advice. Wait-free, and one load while it is empty.
//
// A thread's place is in one of three states:
//
//   none      its ticket is 0
//   waiting   it has a ticket
//   absent    it has a ticket, but was woken at `absent_since` or before, and has not tried again
//
// A thread that stays absent is busy or stopped. Whoever it holds up then drops its place, and it
// joins again with the same ticket when it next tries. Tickets have 64 bits, and so never wrap.
#pragma once

#include "base/assert.h"
#include "memory/counted.h"
#include "sync/wait_set.h"

namespace dwcas {

template <class M>
class WaitOrder {
 public:
  // A thread's own record of its place. Zero is none.
  using Ticket = uint64_t;

  // For how many microseconds an absent thread keeps its place. That is several time slices, so
  // that one which has only been preempted is not passed over.
  static constexpr uint64_t kLongestAbsence = 90'000;

  // `first_ticket` lets tests start where a long-lived object would be.
  explicit WaitOrder(Arena& arena, Ticket first_ticket = 1)
      : counts_(arena.header<Counts>()), places_(arena.per_thread_array<Place>()) {
    if (first_ticket != 1 && arena.backed()) counts_->tickets.store(first_ticket - 1);
  }

  [[nodiscard]] bool empty() const { return counts_->waiting.load() == 0; }

  // Takes a place, or keeps the one that the thread has. `amount` is what it waits for, and not 0.
  void join(const Caller& caller, Ticket& ticket, uint32_t amount) {
    DWCAS_ASSERT(amount != 0, "a waiter waits for something");
    if (ticket == 0) ticket = counts_->tickets.fetch_add(1) + 1;
    Place& place = places_[caller.id];
    place.amount.set(amount);
    place.absent_since.set(0);
    if (place.ticket.load() == ticket) return;
    counts_->waiting.fetch_add(1);  // First, so that it is never below the number of places.
    // Two copies of the package on one thread share its place.
    if (place.ticket.exchange(ticket) != 0) counts_->waiting.fetch_sub(1);
  }

  // Gives up the caller's place and its ticket. True if it had a place: others may then have given
  // way to it, and must be woken.
  bool leave(const Caller& caller, Ticket& ticket) {
    return ticket != 0 && (ticket = 0, drop(caller.id));
  }

  // Removes the place of thread `id`. True if it had one, and the caller must then wake the others.
  bool drop(uint32_t id) {
    if (places_[id].ticket.exchange(0) == 0) return false;
    const uint64_t before = counts_->waiting.fetch_sub(1);
    DWCAS_ASSERT(before != 0, "the count is never below the number of places");
    return true;
  }

  struct First {
    uint32_t id;
    uint32_t amount;  // 0 if there is nobody.
  };

  // The waiter with the lowest ticket. If `ticket` is not 0, only those ahead of it count.
  [[nodiscard]] First first(const Caller& caller, Ticket ticket = 0) const {
    Ticket least = ticket == 0 ? UINT64_MAX : ticket;
    First found{};
    for (uint32_t id = 0; id < caller.threads->high_water(); ++id) {
      const Ticket theirs = places_[id].ticket.load();
      if (theirs == 0 || theirs >= least) continue;
      least = theirs;
      found = {id, places_[id].amount.get()};
    }
    return found;
  }

  // Notes whether thread `id` is absent, and drops its place if it has been for too long. Returns
  // whether it did, having woken all `waiters`.
  bool drop_if_absent(const Caller& caller, WaitSet<M>& waiters, uint32_t id) {
    Place& place = places_[id];
    const uint64_t since = place.absent_since.get();
    if (waiters.has(id)) return false;
    if (since == 0) place.absent_since.set(M::now());
    if (since == 0 || M::now() < since + kLongestAbsence || !drop(id)) return false;
    waiters.notify_all(caller);
    return true;
  }

  // Wakes every thread that has a place, and drops those that have not answered earlier calls.
  void probe_all(const Caller& caller, WaitSet<M>& waiters) {
    for (uint32_t id = 0; id < caller.threads->high_water() && !empty(); ++id) {
      if (places_[id].ticket.load() == 0) continue;
      if (waiters.has(id)) places_[id].absent_since.set(0);
      waiters.notify_thread(caller, id);
      drop_if_absent(caller, waiters, id);
    }
  }

 private:
  using Counter = typename M::template Atomic<uint64_t>;

  struct Place {
    Counter ticket;
    Field<M, uint64_t> absent_since;  // 0 unless it is absent.
    Field<M, uint32_t> amount;
  };

  struct Counts {
    Counter waiting;
    Counter tickets;
  };

  Counts* counts_;
  Place* places_;
};

}  // namespace dwcas
