// Says where in a table of lease slots there may be an orphan, and when the first is due. Without
// it, one burst of leases would make every later search for orphans scan the whole table.
//
// Each group of slots has a counted word, which is 0 or else a time. The invariant: once note() has
// returned for an orphan, its group's word is not 0 and is no later than the orphan's due time. So
// a word may be too early, which costs one scan of the group, but is never too late.
//
// A scan raises the word to what it found. note() always changes the word's count, so that swap
// fails if the scan may have missed an orphan. Lock-free.
#pragma once

#include <algorithm>

#include "memory/counted.h"
#include "memory/region.h"

namespace dwcas {

// The due time of an orphan that has no delay. M::now() is never earlier.
inline constexpr uint64_t kDueAtOnce = 1;

// The earlier of two times, either of which may be 0 for none.
constexpr uint64_t earlier(uint64_t left, uint64_t right) {
  return left == 0 || right == 0 ? left + right : std::min(left, right);
}

template <class M>
class OrphanIndex {
 public:
  // Reads the clock only if some orphan has a delay, and then only once.
  class Now {
   public:
    bool has_reached(uint64_t due) {
      if (due > kDueAtOnce && time_ == 0) time_ = M::now();
      return due <= std::max(time_, kDueAtOnce);
    }

   private:
    uint64_t time_ = 0;
  };

  OrphanIndex(Arena& arena, uint32_t slots, uint32_t group_size)
      : words_(arena.growing_array<CountedWord<M>>(slots / group_size + 1)),
        group_size_(group_size) {}

  // It must succeed before the slot is first used.
  bool commit(Backing& backing, Ref slot) {
    return backing.commit(words_ + group_of(slot), sizeof *words_);
  }

  // Call after the slot has become an orphan.
  void note(Ref slot, uint64_t due) {
    CountedWord<M>& word = words_[group_of(slot)];
    for (Counted seen = word.load(); !word.replace(seen, earlier(seen.word, due));) {
      seen = word.load();
    }
  }

  // Calls `visit(slot)` on each orphan that is due, and returns when the next one is, or 0.
  // `used()` is the highest slot, and `due_of(slot)` is 0 unless the slot is an orphan. Unless it
  // may `tidy` the words, it writes nothing and is wait-free.
  template <class Used, class DueOf, class Visit>
  uint64_t scan(bool tidy, Used used, DueOf due_of, Visit visit) {
    Now now;
    uint64_t next = 0;
    for (uint32_t group = 0, last = used(); group * group_size_ < last; ++group) {
      const uint64_t hint = words_[group].pair().load_low();
      if (hint == 0) continue;
      if (!now.has_reached(hint)) {
        next = earlier(next, hint);
        continue;
      }
      const Counted seen = tidy ? words_[group].load() : Counted{};
      uint64_t first = 0;
      // `used()` is asked after the word is read, so it covers every slot that was noted there.
      const Ref end = std::min((group + 1) * group_size_, used());
      for (Ref slot = group * group_size_ + 1; slot <= end; ++slot) {
        const uint64_t due = due_of(slot);
        if (due == 0) continue;
        first = earlier(first, due);
        if (now.has_reached(due)) {
          visit(slot);
        } else {
          next = earlier(next, due);
        }
      }
      if (tidy && first != seen.word) words_[group].replace(seen, first);
    }
    return next;
  }

 private:
  [[nodiscard]] uint32_t group_of(Ref slot) const { return (slot - 1) / group_size_; }

  CountedWord<M>* words_;
  uint32_t group_size_;
};

}  // namespace dwcas
