// The shared state of a cache, and the tests and removals that all of its parts use. cache.h
// describes the states of an entry.
#pragma once

#include "tables/deadlines.h"
#include "tables/hand.h"
#include "tables/loads.h"
#include "tables/table.h"

namespace dwcas {

// The options that can change while a cache is in use.
struct CacheSettings {
  uint32_t max;         // The most values.
  uint64_t ttl = 0;     // For a write that gives none, in milliseconds.
  bool renews = false;  // Whether a read starts the time to live again.

  [[nodiscard]] uint64_t expiry_bits() const { return ttl << 1 | (renews ? 1 : 0); }

  static CacheSettings from_bits(uint32_t max, uint64_t expiry) {
    return {max, expiry >> 1 & kMaxTtl, (expiry & 1) != 0};
  }
};

// Clock::now() is in microseconds, and never 0.
template <class M, class Clock>
class CacheState : protected Table<M, SplitOrder<M>> {
  using Base = Table<M, SplitOrder<M>>;

 public:
  struct Local : Base::Local {
    typename Hand<M>::Local evicting;
    typename Hand<M>::Local purging;
  };

  CacheState(Arena& arena, uint32_t max, uint64_t max_bytes, HashSeed seed,
             uint64_t expiry_bits = 0)
      : Base(arena, max_bytes, seed),
        deadlines_(arena, list_.entries.pool().highest()),
        loads_(arena),
        evicting_(arena),
        purging_(arena),
        count_(arena.header<Count>()),
        stats_(arena),
        settings_(arena.header<typename M::AtomicPair>()) {
    if (arena.backed()) settings_->overwrite({max, expiry_bits});
  }

  // The time to live and the renewal are read together, and `max` on its own.
  [[nodiscard]] uint32_t max() const { return static_cast<uint32_t>(settings_->load_low()); }
  [[nodiscard]] CacheSettings settings() const {
    return CacheSettings::from_bits(max(), settings_->load_high());
  }

 protected:
  using Base::index_;
  using Base::list_;
  using Place = typename HarrisMichaelList<M>::Place;
  using Count = typename M::template Atomic<uint32_t>;
  using Counter = typename M::template Atomic<uint64_t>;

  // An entry's flags.
  static constexpr uint32_t kValue = 1;
  static constexpr uint32_t kClaim = 2;
  static constexpr uint32_t kExpires = 4;

  struct Counts {
    Counter hits;
    Counter misses;
    Counter evictions;
  };

  // Relaxed: each of these counts has one writer.
  static void bump(Counter& counter) {
    counter.store(counter.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
  }

  // The timing of an entry that was seen in the list. It is garbage if that life has ended.
  [[nodiscard]] Timing timing_of(const EntryView& entry) const {
    return (entry.flags & kExpires) != 0 ? deadlines_.of(entry.version.ref) : Timing{};
  }

  // Whether an entry that was seen in the list is a valid claim or an unexpired value. The answer
  // is garbage if that life has ended.
  [[nodiscard]] bool is_live(const EntryView& entry) const {
    if ((entry.flags & kClaim) != 0) return loads_.is_valid(entry.value.bits);
    return (entry.flags & kExpires) == 0 || Clock::now() < deadlines_.at(entry.version.ref);
  }

  // Whether there are more than `limit` values. The comparison is signed, since `count_` may be
  // below zero for a moment.
  [[nodiscard]] bool is_over(uint32_t limit) const {
    return static_cast<int32_t>(count_->load() - limit) > 0;
  }

  bool try_drop(Caller& caller, const Search& search, const Place& at) {
    if (!this->try_remove(caller, search, at)) return false;
    if ((at.entry.flags & kValue) != 0) count_->fetch_sub(1);
    return true;
  }

  // Removes an entry if it is in the list, in this life, and `still(entry)` holds. It leaves
  // `count_` for the caller to lower.
  template <class Still>
  bool unlink(Caller& caller, Version version, Still still) {
    const Key none({});
    Search search = index_.locate(list_, caller, list_.entries[version.ref].order.get() | 1, none);
    search.entry = version.ref;
    for (;;) {
      const Place at = list_.find(caller, search);
      if (!at.found || at.entry.version != version || !still(at.entry)) return false;
      if (this->try_remove(caller, search, at)) return true;
    }
  }

  Deadlines<M> deadlines_;
  Loads<M> loads_;
  Hand<M> evicting_;
  Hand<M> purging_;
  Count* count_;  // Of values. It may dip below zero, or pass the maximum, by a few for a moment.
  PerThread<Counts> stats_;
  typename M::AtomicPair* settings_;  // `max`, and the bits of the other CacheSettings.
};

}  // namespace dwcas
