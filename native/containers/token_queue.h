// A dual queue of tokens: the fair semaphore of William Scherer and Michael Scott (2004).
//
// Tokens are all alike, so instead of a node each they are a count in the last node's null link.
// A reservation must swap that same link, so there are never both. Taking or returning a token is
// one 128-bit compare-and-swap and needs no node, so a release cannot run out of memory. Every
// operation is lock-free.
#pragma once

#include "containers/reservation_queue.h"

namespace dwcas {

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

  // The last node's null link, as a thread last left it. While it is unchanged nobody has come to
  // wait, so the thread's next operation is one swap, with nothing to read first.
  struct CachedLink {
    CountedWord<M>* word = nullptr;
    Counted link{};
  };

  DWCAS_ALWAYS_INLINE bool try_take(CachedLink& cached_link) {
    if (tokens(cached_link.link) == 0 || !try_add(cached_link, 0 - kOneToken))
      return find_and_take(cached_link);
    testing::note(testing::Path::kTokenShortCut);
    return true;
  }

  // Serves the oldest reservation, or stores the token. False if `max` are stored already.
  DWCAS_ALWAYS_INLINE bool give(DualCaller& caller, CachedLink& cached_link) {
    return (cached_link.word != nullptr && tokens(cached_link.link) < max_ &&
            try_add(cached_link, kOneToken)) ||
           find_and_give(caller, cached_link);
  }

  Status reserve(DualCaller& caller, Reservation& reservation) {
    return this->reserve_unless(caller, reservation, [](const auto& now) {
      return tokens(now.last.link) == 0 ? Status::kOk : Status::kTryAgain;
    });
  }

  uint32_t available() { return tokens(ends_.find_last(nodes_.pool).link); }

 private:
  // The count takes the place of the flags, which a null link has no use for.
  static constexpr uint64_t kOneToken = uint64_t{1} << 32;

  static uint32_t tokens(Counted null_link) {
    return static_cast<uint32_t>(null_link.word / kOneToken);
  }

  static bool try_add(CachedLink& cached_link, uint64_t change) {
    const uint64_t word = cached_link.link.word + change;
    // Linearization point of taking a token, and of storing one.
    cached_link = cached_link.word->replace(cached_link.link, word)
                      ? CachedLink{cached_link.word, cached_link.link.then(word)}
                      : CachedLink{};
    return cached_link.word != nullptr;
  }

  DWCAS_NEVER_INLINE bool find_and_take(CachedLink& cached_link) {
    for (;;) {
      const auto last = ends_.find_last(nodes_.pool);
      if (tokens(last.link) == 0) return false;  // Linearization point: the link's load.
      cached_link = {&this->last_link(last), last.link};
      if (try_add(cached_link, 0 - kOneToken)) return true;
    }
  }

  DWCAS_NEVER_INLINE bool find_and_give(DualCaller& caller, CachedLink& cached_link) {
    for (;;) {
      const auto now = this->snapshot();
      if (now.has_requests()) {
        if (this->try_serve(caller, now, Ref{0})) return true;  // Linearization point.
        continue;
      }
      if (tokens(now.last.link) >= max_) return false;  // Linearization point: the link's load.
      cached_link = {&this->last_link(now.last), now.last.link};
      if (try_add(cached_link, kOneToken)) return true;
    }
  }

  uint32_t max_;
};

}  // namespace dwcas
