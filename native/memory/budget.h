// An exact allowance of some unit, without a counter that every operation shares.
//
// Threads draw credit from a shared counter in chunks and spend it on cache lines of their own. One
// that runs short flushes every thread's credit back to that counter, so at rest the whole
// allowance can be had. Under contention, each other thread can hide the credit that it is moving.
// Lock-free.
#pragma once

#include <algorithm>

#include "base/assert.h"
#include "generated/constants.h"
#include "memory/caller.h"

namespace dwcas {

template <class M>
class Budget {
 public:
  Budget(Arena& arena, uint64_t total, uint64_t chunk)
      : drawn_(arena.header<Counter>()), credit_(arena), total_(total), chunk_(chunk) {}

  // Takes all of `amount`, or else takes nothing and returns false.
  bool take(Caller& caller, uint64_t amount) {
    Counter& mine = credit_[caller.id];
    uint64_t held = mine.load();
    if (held >= amount && mine.compare_exchange_strong(held, held - amount)) return true;
    if (draw(caller, amount)) return true;
    for (uint32_t id = 0; id < caller.threads->high_water(); ++id) {
      if (credit_[id].load() != 0) flush_credit(caller, id);
    }
    return draw(caller, amount);
  }

  void give(Caller& caller, uint64_t amount) {
    caller.made_room = true;
    if (credit_[caller.id].fetch_add(amount) + amount > chunk_) flush_credit(caller, caller.id);
  }

  // Whether `amount` could be taken now. It moves no credit.
  [[nodiscard]] bool has(const Caller& caller, uint64_t amount) const {
    if (credit_[caller.id].load() >= amount || total_ - drawn_->load() >= amount) return true;
    uint64_t credit = 0;
    for (uint32_t id = 0; id < caller.threads->high_water(); ++id) credit += credit_[id].load();
    return credit + total_ - drawn_->load() >= amount;
  }

  [[nodiscard]] uint64_t total() const { return total_; }

  // For a sweep: clears all credit, and records that `spent` is in use.
  void rebuild(const Caller& caller, uint64_t spent) {
    DWCAS_ASSERT(spent <= total_, "what a sweep finds in use fits in the budget");
    for (uint32_t id = 0; id < caller.threads->high_water(); ++id) credit_[id].store(0);
    drawn_->store(spent);
  }

 private:
  using Counter = typename M::template Atomic<uint64_t>;

  bool draw(Caller& caller, uint64_t amount) {
    for (uint64_t drawn = drawn_->load(); total_ - drawn >= amount;) {
      DWCAS_ASSERT(drawn <= total_, "no more is drawn than the total");
      // Near the end of the allowance, spare credit would only be flushed again.
      const uint64_t spare = amount > chunk_ ? 0 : std::min(chunk_, (total_ - drawn - amount) / 2);
      if (!drawn_->compare_exchange_strong(drawn, drawn + amount + spare)) continue;
      if (spare != 0) {
        credit_[caller.id].fetch_add(spare);
        caller.made_room = true;
      }
      return true;
    }
    return false;
  }

  void flush_credit(Caller& caller, uint32_t id) {
    const uint64_t credit = credit_[id].exchange(0);
    const uint64_t before = drawn_->fetch_sub(credit);
    DWCAS_ASSERT(before >= credit, "no more is given back than was taken");
    caller.made_room = true;
  }

  Counter* drawn_;
  PerThread<Counter> credit_;
  uint64_t total_;
  uint64_t chunk_;
};

// Gets a node of `pool` for one unit of `room`: kOk, kFull or kOutOfMemory.
template <class M, class Pool>
Status acquire_within(Budget<M>& room, Pool& pool, Caller& caller, uint32_t& node) {
  if (!room.take(caller, 1)) return Status::kFull;
  node = pool.acquire(caller);
  if (node != 0) return Status::kOk;
  room.give(caller, 1);
  return Status::kOutOfMemory;
}

template <class M, class Pool>
void release_within(Budget<M>& room, Pool& pool, Caller& caller, uint32_t node) {
  pool.release(caller, node);
  room.give(caller, 1);
}

}  // namespace dwcas
