// A dual queue of tokens: the fair semaphore of William Scherer and Michael Scott (2004).
//
// Tokens are all alike, so instead of a node each they are a count in the last node's null link.
// A reservation must swap that same link, so there are never both. Taking or returning a token is
// one 128-bit compare-and-swap and needs no node, so a release cannot run out of memory. Every
// operation is lock-free.
#pragma once

#include "containers/reservation_queue.h"

namespace dwcas {

inline constexpr uint32_t kMaxTokens = 0x7fffffff;

template <class M>
class TokenQueue : public ReservationQueue<M> {
  using Base = ReservationQueue<M>;
  using Base::ends_;
  using Base::nodes_;

 public:
  TokenQueue(Arena& arena, uint32_t tokens, uint32_t max, uint32_t max_waiters = kMaxReservations)
      : Base(arena, 0, max_waiters), max_(max) {
    if (arena.backed()) nodes_.pool[ends_.tail->load().ref()].link.reset(tokens * kOneToken);
  }

  bool try_take() {
    for (;;) {
      const auto last = ends_.find_last(nodes_.pool);
      if (tokens(last.link) == 0) return false;  // Linearization point: the link's load.
      // Linearization point.
      if (this->last_link(last).replace(last.link, last.link.word - kOneToken)) return true;
    }
  }

  // Serves the oldest reservation, or stores the token. False if `max` are stored already.
  bool give(Caller& caller) {
    for (;;) {
      const auto now = this->snapshot();
      if (now.has_requests()) {
        if (this->try_serve(caller, now, 0)) return true;
        continue;
      }
      if (tokens(now.last.link) >= max_) return false;  // Linearization point: the snapshot.
      // Linearization point.
      if (this->last_link(now.last).replace(now.last.link, now.last.link.word + kOneToken)) {
        return true;
      }
    }
  }

  Status reserve(Caller& caller, Ticket& ticket) {
    return this->reserve_unless(caller, ticket, [](const auto& now) {
      return tokens(now.last.link) == 0 ? Status::kOk : Status::kDeclined;
    });
  }

  bool collect(Caller& caller, Ticket ticket, Item& /*item*/) {
    Ref nothing = 0;
    return this->try_finish(caller, ticket, nothing);
  }

  uint32_t available() { return tokens(ends_.find_last(nodes_.pool).link); }

 private:
  // The count takes the place of the flags, which a null link has no use for.
  static constexpr uint64_t kOneToken = uint64_t{1} << 32;

  static uint32_t tokens(Counted null_link) {
    return static_cast<uint32_t>(null_link.word / kOneToken);
  }

  uint32_t max_;
};

}  // namespace dwcas
