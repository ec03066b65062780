// When each entry of a cache expires, by the entry's number. Times are in microseconds.
//
// A deadline is swapped together with its entry's life, so a stale reader that renews it cannot
// extend the deadline of a later key that reuses the entry. Lock-free.
#pragma once

#include "base/assert.h"
#include "tables/entries.h"

namespace dwcas {

inline constexpr uint64_t kNever = UINT64_MAX;

struct Timing {
  uint64_t deadline = kNever;
  uint64_t ttl = 0;  // In milliseconds.
};

template <class M>
class Deadlines {
 public:
  Deadlines(Arena& arena, Ref highest)
      : slots_(arena.growing_array<Slot>(round_up(uint64_t{highest} + 1, kCommittedAtOnce))),
        committed_(arena.header<Count>()),
        earliest_(arena.header<Time>()),
        backing_(arena.backing()) {}

  // Sets the deadline of an entry that the caller has made and not yet linked. False if there is no
  // memory.
  bool set(Version entry, Timing timing) {
    DWCAS_ASSERT(timing.ttl <= kMaxTtl, "a time to live leaves room for the entry's life");
    for (uint32_t count = committed_->load(); entry.ref >= count;) {
      const auto wanted =
          static_cast<uint32_t>(round_up(uint64_t{entry.ref} + 1, kCommittedAtOnce));
      if (!backing_->commit(slots_ + count, (wanted - count) * sizeof(Slot))) return false;
      if (committed_->compare_exchange_strong(count, wanted)) break;
    }
    // A swap, because it is sequentially consistent: either a search for the earliest deadline sees
    // this one, or the caller's note() sees the search.
    Slot& slot = slots_[entry.ref];
    for (arch::Pair seen = slot.peek();
         !slot.compare_exchange(seen, {timing.deadline, life_of(entry) | timing.ttl});) {
    }
    return true;
  }

  void prefetch(Ref entry) const { arch::prefetch_for_read(slots_ + entry); }

  // The timing of an entry that was given a deadline. The entry may have been reused, so the caller
  // must then check that its life has not ended.
  [[nodiscard]] Timing of(Ref entry) const {
    return {slots_[entry].load_low(), slots_[entry].load_high() & kMaxTtl};
  }

  void renew(Version entry, Timing seen, uint64_t now) {
    const uint64_t deadline = now + 1000 * seen.ttl;
    arch::Pair expected{seen.deadline, life_of(entry) | seen.ttl};
    if (deadline > seen.deadline)
      slots_[entry.ref].compare_exchange(expected, {deadline, expected.high});
  }

  // Forgets a deadline, unless it is that of this life of its entry.
  void clear_unless_of(Version entry, uint64_t deadline) {
    arch::Pair expected{deadline, slots_[entry.ref].load_high()};
    if ((expected.high & ~kMaxTtl) != life_of(entry))
      slots_[entry.ref].compare_exchange(expected, {0, expected.high});
  }

  // For a sweep: forgets the deadline of an entry that is free.
  void forget(Ref entry) {
    if (at(entry) != 0) slots_[entry].overwrite({0, slots_[entry].load_high()});
  }

  // Entries from this number on have never had a deadline, and their slots must not be read.
  [[nodiscard]] uint32_t limit() const { return committed_->load(); }
  // The deadline of an entry below limit(), or 0 if it has none.
  [[nodiscard]] uint64_t at(Ref entry) const { return slots_[entry].load_low(); }

  // No entry that has been linked expires before this, unless a search for them is under way. It is
  // stored inverted, so that zero is never.
  [[nodiscard]] uint64_t earliest() const { return ~earliest_->load(); }
  void begin_search() { earliest_->store(0); }

  void note(uint64_t deadline) {
    for (uint64_t seen = earliest_->load(); deadline < ~seen;) {
      if (earliest_->compare_exchange_strong(seen, ~deadline)) return;
    }
  }

 private:
  using Slot = typename M::AtomicPair;
  using Count = typename M::template Atomic<uint32_t>;
  using Time = typename M::template Atomic<uint64_t>;

  static constexpr uint32_t kCommittedAtOnce = 256;

  static uint64_t life_of(Version entry) { return entry.life << 40; }

  Slot* slots_;
  Count* committed_;
  Time* earliest_;
  Backing* backing_;
};

}  // namespace dwcas
