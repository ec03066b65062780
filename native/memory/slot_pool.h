// The IBM free list over slots that the caller owns, with a guard against releasing one twice.
// Lock-free.
#pragma once

#include "memory/bump_allocator.h"
#include "memory/free_list.h"

namespace dwcas {

template <class M>
class SlotPool {
 public:
  SlotPool(Arena& arena, uint32_t count)
      : taken_(arena.growing_array<Flag>(size_t{count} + 1)),
        free_(arena, count),
        fresh_slots_(arena, count),
        backing_(arena.backing()) {}

  // A slot from 1 to `count`, or 0 if all are taken or else the system has no memory.
  Ref try_acquire() {
    Ref slot = free_.pop();
    if (slot == 0) slot = fresh_slot();
    // Fresh slots never come back, so an empty list now proves that all are taken.
    if (slot == 0) slot = free_.pop();
    if (slot != 0) taken_[slot].store(1);
    return slot;
  }

  // Whether every slot has been committed. If so, a failed acquire means full, not out of memory.
  [[nodiscard]] bool exhausted() const { return fresh_slots_.exhausted(); }

  // Frees a slot. Returns false, and changes nothing, if the slot is not taken.
  bool release(Ref slot) {
    if (slot == 0 || slot > fresh_slots_.used() || taken_[slot].exchange(0) == 0) return false;
    free_.push(slot);
    return true;
  }

 private:
  using Flag = typename M::template Atomic<uint32_t>;

  Ref fresh_slot() {
    return fresh_slots_.allocate([this](Ref slot) {
      return backing_->commit(taken_ + slot, sizeof(Flag)) && free_.commit(*backing_, slot);
    });
  }

  Flag* taken_;
  FreeList<M> free_;
  BumpAllocator<M> fresh_slots_;
  Backing* backing_;
};

}  // namespace dwcas
