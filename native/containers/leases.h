// A ring whose items stay on record until they are acknowledged, wherever their holders stop.
//
// A lease is a slot that holds an item and names its holder. The ring's own swap decides who has
// the item, so that swap must also record it:
//
//   1. The consumer copies the head item into a slot of its own, and marks the slot kIntent.
//   2. It empties the cell, leaving there a receipt that names the slot. This is the pop.
//   3. It marks the slot kHeld, and clears the receipt; or it lost, and marks the slot kIdle.
//
// Whoever finds the receipt first does step 3 for it: a push that needs the cell, or the reaper of
// a dead consumer. So a dead consumer's kIntent without a receipt never won.
//
//   kSpare -> kIdle -> kIntent -> kHeld -> kIdle or kSpare
//                                  ^  v
//                                kOrphan
//
// An item is delivered again from its slot, since the ring may be full or closed by then. Every
// operation is lock-free. Looking for orphans, and reporting a close, take time linear in the most
// leases that have been open at once.
#pragma once

#include <array>

#include "base/assert.h"
#include "containers/ring.h"
#include "memory/bump_allocator.h"

namespace dwcas {

template <class M>
class LeasedRing {
  static constexpr uint32_t kIdleSlotsKept = 8;
  static constexpr uint32_t kOrphansListed = 64;

 public:
  using OwnCaller = RingCaller;

  // The private state of one consumer.
  struct Local {
    struct Orphan {
      uint64_t serial;
      Ref slot;
    };

    std::array<Ref, kIdleSlotsKept> idle{};
    uint32_t idle_count = 0;
    Ref cursor = 0;
    // The oldest orphans, newest first, as they were after that many returns.
    std::array<Orphan, kOrphansListed> orphans{};
    uint32_t orphan_count = 0;
    uint64_t returns = 0;
    bool more_orphans = false;
    bool lost_race = false;  // For the owner to clear.
  };

  struct Lease {
    Item item;
    Ref slot;
    uint32_t deliveries;
  };

  LeasedRing(Arena& arena, uint32_t capacity, uint32_t max_leases = kMaxLeases)
      : ring_(arena, capacity),
        slots_(arena.growing_array<Slot>(size_t{max_leases} + 1)),
        fresh_slots_(arena, max_leases),
        returns_(arena.header<Counter>()),
        backing_(arena.backing()) {}

  Status push(RingCaller& caller, Item item) {
    return ring_.push(caller, item, [this](uint64_t receipt) { confirm_receipt(receipt); });
  }

  // Leases the oldest orphan, or else the head item. Returns kOk, kEmpty, kUnwanted,
  // kTooManyLeases, kOutOfMemory, or kClosed, which says only that nothing is left but what is
  // leased. `holder` is the caller's own name for whoever it leases for.
  Status lease(RingCaller& caller, Local& local, Wanted wanted, uint64_t holder, Lease& lease) {
    Status status = Status::kEmpty;
    if (local.orphan_count != 0 || local.more_orphans || returns_->load() != local.returns) {
      status = adopt(caller, local, wanted, lease);
    }
    if (status == Status::kEmpty) status = lease_front(caller, local, wanted, lease);
    if (status != Status::kOk) return status;
    Slot& slot = slots_[lease.slot];
    lease.deliveries = slot.deliveries.get() + 1;
    slot.deliveries.set(lease.deliveries);
    slot.holder.set(holder);
    return status;
  }

  // Whether the caller holds a lease in `slot`. Any number is safe to pass.
  [[nodiscard]] bool holds(const RingCaller& caller, Ref slot) const {
    return slot != 0 && slot <= fresh_slots_.used() &&
           is(slots_[slot].state.load(), kHeld, caller.id);
  }

  // Ends a lease that the caller holds. The item's payload is then the caller's to free.
  Item acknowledge(RingCaller& caller, Local& local, Ref slot) {
    const Item item = slots_[slot].item();
    const bool kept = local.idle_count < kIdleSlotsKept;
    if (kept) local.idle[local.idle_count++] = slot;
    advance(slot, kept ? kIdle : kSpare, caller.id);  // Linearization point.
    return item;
  }

  // Makes an orphan of a lease that the caller holds, so that its item is delivered again.
  void give_back(Ref slot) {
    advance(slot, kOrphan, 0);
    returns_->fetch_add(1);  // Linearization point.
  }

  // Gives back the caller's leases whose holder `matches`, and says whether there were any.
  template <class Matches>
  bool give_back_all(const RingCaller& caller, Matches matches) {
    bool any = false;
    for (Ref slot = 1; slot <= fresh_slots_.used(); ++slot) {
      if (!holds(caller, slot) || !matches(slots_[slot].holder.get())) continue;
      advance(slot, kOrphan, 0);
      any = true;
    }
    // Once, so that another consumer is sure to find the oldest only when all are there.
    if (any) returns_->fetch_add(1);
    return any;
  }

  void leave(Local& local) {
    while (local.idle_count != 0) advance(local.idle[--local.idle_count], kSpare, 0);
  }

  // Makes orphans of a dead thread's leases, and frees its other slots. The thread may have stopped
  // at any point. It may be repeated.
  void reap(uint32_t id) {
    for (Ref slot = 1; slot <= fresh_slots_.used(); ++slot) {
      uint64_t state = slots_[slot].state.load();
      if (is(state, kIntent, id)) {
        confirm_receipt(ring_.receipt_at(slots_[slot].index.get()));
        state = slots_[slot].state.load();  // A push may have confirmed it first.
      }
      if (is(state, kHeld, id)) advance(slot, kOrphan, 0);
      if (is(state, kIntent, id) || is(state, kIdle, id)) advance(slot, kSpare, 0);
    }
    returns_->fetch_add(1);
  }

  // Whether any item is leased, orphaned or about to be leased. Once the ring is closed and
  // drained, false is final, since an item never changes slots.
  [[nodiscard]] bool any_open() const {
    return count([](uint64_t phase) { return phase >= kIntent; }) != 0;
  }

  // Exact at rest. Items that are leased do not count.
  uint64_t size(const RingCaller& caller) {
    const auto orphaned = [](uint64_t phase) { return phase == kOrphan; };
    return ring_.size(caller) + (returns_->load() == 0 ? 0 : count(orphaned));
  }

  Ring<M>& ring() { return ring_; }
  void close(RingCaller& caller) { ring_.close(caller); }
  bool closed(RingCaller& caller) { return ring_.closed(caller); }
  bool has_room(const RingCaller& caller, uint32_t places) {
    return ring_.has_room(caller, places);
  }

  // Whether `visit(item)` is true of every leased or orphaned item, and of every cell of the ring.
  template <class Visit>
  bool all_items(Visit visit) const {
    for (Ref slot = 1; slot <= fresh_slots_.used(); ++slot) {
      if (phase_of(slots_[slot].state.load()) >= kHeld && !visit(slots_[slot].item())) return false;
    }
    return ring_.all_items(visit);
  }

 private:
  using Counter = typename M::template Atomic<uint64_t>;

  // A state is a count of changes, a thread id and a phase. A receipt has the count of its slot's
  // kIntent, and the slot's number in place of the rest.
  enum Phase : uint8_t { kSpare, kIdle, kIntent, kHeld, kOrphan };
  static constexpr unsigned kOwnerShift = 3;
  static constexpr uint64_t kOneChange = uint64_t{1} << 17;
  static_assert(kMaxLeases < kOneChange);

  // So many slots in use in a row are taken to mean that a new one is needed.
  static constexpr uint32_t kLongestSearch = 64;

  struct alignas(arch::kCacheLine) Slot : ItemNode<M> {
    Counter state;
    Field<M, uint64_t> serial;
    Field<M, uint64_t> holder;
    Field<M, uint32_t> index;  // Of the cell.
    Field<M, uint32_t> deliveries;
  };

  static uint64_t phase_of(uint64_t state) { return state % (1U << kOwnerShift); }
  static uint64_t changes_of(uint64_t state) { return state - state % kOneChange; }

  static bool is(uint64_t state, Phase phase, uint32_t id) {
    return state % kOneChange == (uint64_t{id} << kOwnerShift | phase);
  }

  static uint64_t after(uint64_t state, Phase phase, uint32_t id) {
    return changes_of(state) + kOneChange + (uint64_t{id} << kOwnerShift | phase);
  }

  // The changes of phase that advance() may make.
  static bool may_advance(uint64_t from, Phase to) {
    return (from == kHeld && to == kOrphan) ||
           ((from == kHeld || from == kIntent) && to == kIdle) ||
           (from != kSpare && from != kOrphan && to == kSpare);
  }

  // Moves a slot to `phase`. It is a plain store, so only the slot's owner or its reaper may call
  // it.
  void advance(Ref slot, Phase phase, uint32_t id) {
    Counter& state = slots_[slot].state;
    const uint64_t seen = state.load();
    DWCAS_ASSERT(may_advance(phase_of(seen), phase),
                 "a lease ends once, and only an owned slot moves");
    state.store(after(seen, phase, id));
  }

  bool try_advance(Ref slot, Phase from, Phase to, uint32_t id) {
    uint64_t state = slots_[slot].state.load();
    return phase_of(state) == from &&
           slots_[slot].state.compare_exchange_strong(state, after(state, to, id));
  }

  // Step 3 on behalf of the consumer that left `receipt`: turns its kIntent into kHeld. A stale
  // receipt has an old count of changes, and does nothing.
  void confirm_receipt(uint64_t receipt) {
    if (receipt == 0) return;
    DWCAS_ASSERT(receipt % kOneChange != 0, "a receipt names a slot");
    Counter& word = slots_[receipt % kOneChange].state;
    uint64_t state = word.load();
    if (changes_of(state) == changes_of(receipt) && phase_of(state) == kIntent) {
      word.compare_exchange_strong(state, state - kIntent + kHeld);
    }
  }

  template <class Counted>
  [[nodiscard]] uint32_t count(Counted counted) const {
    uint32_t total = 0;
    for (Ref slot = 1; slot <= fresh_slots_.used(); ++slot) {
      if (counted(phase_of(slots_[slot].state.load()))) ++total;
    }
    return total;
  }

  Status lease_front(RingCaller& caller, Local& local, Wanted wanted, Lease& lease) {
    for (uint32_t losses = 0;; M::back_off(losses++)) {
      typename Ring<M>::Front front{};
      Status status = ring_.find_front(caller.popped, wanted, front);
      lease.item = front.item;
      if (status == Status::kOk && local.idle_count == 0) status = find_slot(caller, local);
      if (status != Status::kOk) return status;

      lease.slot = local.idle[local.idle_count - 1];
      Slot& slot = slots_[lease.slot];
      slot.hold(front.item);
      slot.serial.set(ring_.serial_of(front));
      slot.index.set(front.index);
      slot.deliveries.set(0);
      const uint64_t idle = slot.state.load();
      DWCAS_ASSERT(is(idle, kIdle, caller.id), "a consumer's idle slots are idle, and its own");
      const uint64_t intent = after(idle, kIntent, caller.id);
      const uint64_t receipt = changes_of(intent) + lease.slot;
      // Both stores of the state are release: each is followed by a swap on the cell, and is seen
      // by whoever sees that swap.
      slot.state.store(intent, std::memory_order_release);
      if (!ring_.try_take(caller.popped, front, receipt)) {
        advance(lease.slot, kIdle, caller.id);
        local.lost_race = true;
        continue;
      }
      slot.state.store(intent - kIntent + kHeld, std::memory_order_release);
      ring_.clear_receipt(front, receipt);
      --local.idle_count;
      return Status::kOk;
    }
  }

  DWCAS_NEVER_INLINE Status find_slot(const RingCaller& caller, Local& local) {
    for (bool can_grow = true;;) {
      const uint32_t used = fresh_slots_.used();
      for (uint32_t left = can_grow ? std::min(used, kLongestSearch) : used; left != 0; --left) {
        local.cursor = local.cursor % used + 1;
        if (!try_advance(local.cursor, kSpare, kIdle, caller.id)) continue;
        local.idle[local.idle_count++] = local.cursor;
        return Status::kOk;
      }
      if (!can_grow)
        return fresh_slots_.exhausted() ? Status::kTooManyLeases : Status::kOutOfMemory;
      const Ref fresh = fresh_slots_.allocate(
          [this](Ref slot) { return backing_->commit(slots_ + slot, sizeof(Slot)); });
      can_grow = fresh != 0;
      if (can_grow) local.cursor = fresh - 1;
    }
  }

  DWCAS_NEVER_INLINE Status adopt(const RingCaller& caller, Local& local, Wanted wanted,
                                  Lease& lease) {
    for (;;) {
      const uint64_t returns = returns_->load();
      if (returns != local.returns || (local.orphan_count == 0 && local.more_orphans)) {
        local.returns = returns;
        list_orphans(local);
      }
      if (local.orphan_count == 0) return Status::kEmpty;
      lease.slot = local.orphans[local.orphan_count - 1].slot;
      Counter& word = slots_[lease.slot].state;
      uint64_t state = word.load();
      lease.item = slots_[lease.slot].item();
      if (phase_of(state) != kOrphan) {
        --local.orphan_count;
      } else if (!wanted.accepts(lease.item)) {
        if (word.load() == state) return Status::kUnwanted;
      } else if (word.compare_exchange_strong(state, after(state, kHeld, caller.id))) {
        --local.orphan_count;
        return Status::kOk;  // Linearization point: the swap.
      }
    }
  }

  void list_orphans(Local& local) const {
    using Orphan = typename Local::Orphan;
    const auto older = [](const Orphan& a, const Orphan& b) { return a.serial < b.serial; };
    Orphan* const first = local.orphans.data();
    Orphan* end = first;
    local.more_orphans = false;
    for (Ref slot = 1; slot <= fresh_slots_.used(); ++slot) {
      if (phase_of(slots_[slot].state.load()) != kOrphan) continue;
      const Orphan found{slots_[slot].serial.get(), slot};
      if (end == first + kOrphansListed) {
        local.more_orphans = true;
        if (older(*first, found)) continue;
        std::pop_heap(first, end--, older);
      }
      *end++ = found;
      std::push_heap(first, end, older);
    }
    std::sort_heap(first, end, older);
    std::reverse(first, end);
    local.orphan_count = static_cast<uint32_t>(end - first);
  }

  Ring<M> ring_;
  Slot* slots_;
  BumpAllocator<M> fresh_slots_;
  Counter* returns_;  // Grows after every item that becomes an orphan.
  Backing* backing_;
};

}  // namespace dwcas
