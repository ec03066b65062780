// A ticket order: the order in which threads began to wait, so that later ones can give way to the
// first. It hands nothing over, and so is only advice. Wait-free, and one load while it is empty.
#pragma once

#include <span>

#include "base/assert.h"
#include "sync/wait_set.h"

namespace dwcas {

template <class M>
class WaitOrder {
 public:
  // A thread's own record of its place. Zero is none.
  using Ticket = uint64_t;

  explicit WaitOrder(Arena& arena)
      : counts_(arena.header<Counts>()), places_(arena.array<Place>(arena.threads())) {}

  [[nodiscard]] bool empty() const { return counts_->waiting.load() == 0; }

  // Takes a place, or keeps the one that the thread has. `amount` is what it waits for, and not 0.
  void join(const Caller& caller, Ticket& ticket, uint32_t amount) {
    DWCAS_ASSERT(amount != 0 && amount >> kAmountBits == 0,
                 "an amount fits in a place, and is not 0");
    if (ticket == 0) ticket = counts_->tickets.fetch_add(1) % kLastTicket + 1;
    Place& place = places_[caller.id];
    uint64_t held = place.load();
    const uint64_t tries = (tries_in(held) + 1) % kTries;
    const uint64_t word = ticket << kTicketShift | tries << kAmountBits | amount;
    if (held != 0 && place.compare_exchange_strong(held, word)) return;
    counts_->waiting.fetch_add(1);  // First, so that it is never below the number of places.
    place.store(word);
  }

  // Gives up the caller's place and its ticket. True if it had a place: others may then have given
  // way to it, and must be woken.
  bool leave(const Caller& caller, Ticket& ticket) {
    return ticket != 0 && (ticket = 0, drop(caller.id));
  }

  // Removes the place of thread `id`. True if it had one, and the caller must then wake the others.
  bool drop(uint32_t id) {
    if (places_[id].exchange(0) == 0) return false;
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
    uint64_t least = ticket == 0 ? UINT64_MAX : ticket << kTicketShift;
    First found{};
    for (uint32_t id = 0; id < caller.threads->high_water(); ++id) {
      const uint64_t word = places_[id].load();
      if (word == 0 || word >= least) continue;
      least = word;
      found = {id, static_cast<uint32_t>(word % (uint64_t{1} << kAmountBits))};
    }
    return found;
  }

  // Call every so often where threads can be stopped for long, so that a stopped waiter does not
  // block the rest. It wakes each thread that has a place, and drops any that is not waiting and
  // has not tried again, twice in a row. One that was only slow joins again with the same ticket.
  // `stall_records` is the caller's own record of each thread: its count of tries, plus kTries if
  // it was absent.
  void drop_stalled(const Caller& caller, WaitSet<M>& waiters, std::span<uint8_t> stall_records) {
    for (uint32_t id = 0; id < caller.threads->high_water() && !empty(); ++id) {
      const uint64_t word = places_[id].load();
      const uint8_t before = stall_records[id];
      const bool absent = word != 0 && tries_in(word) == before % kTries && !waiters.has(id);
      stall_records[id] = static_cast<uint8_t>(tries_in(word) + (absent ? kTries : 0));
      if (word != 0) waiters.notify_thread(caller, id);
      if (absent && before >= kTries && drop(id)) waiters.notify_all(caller);
    }
  }

 private:
  using Place = typename M::template Atomic<uint64_t>;

  static constexpr unsigned kAmountBits = 25;
  // Between a place's ticket and its amount is a count of its thread's tries.
  static constexpr unsigned kTicketShift = 32;
  static constexpr uint8_t kTries = 1 << (kTicketShift - kAmountBits);
  // When tickets start again, a few threads are served out of turn.
  static constexpr uint64_t kLastTicket = UINT64_MAX >> kTicketShift;

  static uint8_t tries_in(uint64_t word) {
    return static_cast<uint8_t>((word >> kAmountBits) % kTries);
  }

  struct Counts {
    Place waiting;
    Place tickets;
  };

  Counts* counts_;
  Place* places_;
};

}  // namespace dwcas
