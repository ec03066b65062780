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
// An item is delivered again from its slot, since the ring may be full or closed by then. An orphan
// has a due time, before which nobody may have it. That is in the slot, so it outlasts the thread
// that set it.
//
// Every operation is lock-free. The table has at most an eighth more slots than the most leases
// that have been open at once, plus a few for each thread. Looking for orphans reads one word for
// every 64 slots, and reporting a close reads each slot.
#pragma once

#include <array>

#include "base/assert.h"
#include "containers/orphan_index.h"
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
    Ref cursor = 0;           // The search for a spare slot starts after this one.
    uint32_t grow_until = 0;  // Below this size, the table may grow after only a short search.
    // The oldest orphans, newest first, as they were after that many returns and delays.
    std::array<Orphan, kOrphansListed> orphans{};
    uint32_t orphan_count = 0;
    uint64_t returns = 0;
    uint64_t delays = 0;
    uint64_t next_due = 0;  // Of the orphans that were not yet due then, or 0.
    bool more_orphans = false;
    bool lost_race = false;  // For the owner to clear.
  };

  struct Lease {
    Item item;
    Ref slot;
    uint32_t deliveries;
  };

  LeasedRing(Arena& arena, uint32_t capacity, uint32_t max_leases = kMaxLeases,
             uint32_t slots_per_group = 64)
      : ring_(arena, capacity),
        slots_(arena.growing_array<Slot>(size_t{max_leases} + 1)),
        fresh_slots_(arena, max_leases),
        index_(arena, max_leases, slots_per_group),
        counts_(arena.header<Counts>()),
        backing_(arena.backing()) {}

  Status push(RingCaller& caller, Item item) {
    return ring_.push(caller, item, [this](uint64_t receipt) { confirm_receipt(receipt); });
  }

  // Leases the oldest orphan that is due, or else the head item. Returns kOk, kEmpty, kUnwanted,
  // kTooManyLeases, kOutOfMemory, or kClosed, which says only that nothing is left but what is
  // leased. `holder` is the caller's own name for whoever it leases for.
  Status lease(RingCaller& caller, Local& local, Wanted wanted, uint64_t holder, Lease& lease) {
    Status status = Status::kEmpty;
    if (local.orphan_count != 0 || may_have_unlisted(local)) {
      status = adopt(caller, local, wanted, lease);
    }
    if (status == Status::kEmpty) status = lease_front(caller, local, wanted, lease);
    if (status != Status::kOk) return status;
    Slot& slot = slots_[lease.slot];
    lease.deliveries = std::min<uint32_t>(slot.deliveries.get() + 1, INT32_MAX);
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
    if (kept) {
      local.idle[local.idle_count++] = slot;
    } else {
      local.cursor = std::min(local.cursor, slot - 1);
    }
    advance(slot, kept ? kIdle : kSpare, caller.id);  // Linearization point.
    return item;
  }

  // Makes an orphan of a lease that the caller holds, so that its item is delivered again once it
  // is `due`.
  void give_back(Ref slot, uint64_t due = kDueAtOnce) {
    make_orphan(slot, due);
    Counter& count = due == kDueAtOnce ? counts_->returns : counts_->delays;
    count.fetch_add(1);  // Linearization point.
  }

  // Gives back the caller's leases whose holder `matches`, and says whether there were any.
  template <class Matches>
  bool give_back_all(const RingCaller& caller, Matches matches) {
    bool any = false;
    for (Ref slot = 1; slot <= fresh_slots_.used(); ++slot) {
      if (!holds(caller, slot) || !matches(slots_[slot].holder.get())) continue;
      make_orphan(slot, kDueAtOnce);
      any = true;
    }
    // Once, so that another consumer is sure to find the oldest only when all are there.
    if (any) counts_->returns.fetch_add(1);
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
      if (is(state, kHeld, id)) make_orphan(slot, kDueAtOnce);
      // The thread may have made this orphan, and died before it noted that.
      if (phase_of(state) == kOrphan) index_.note(slot, slots_[slot].due.get());
      if (is(state, kIntent, id) || is(state, kIdle, id)) advance(slot, kSpare, 0);
    }
    counts_->returns.fetch_add(1);
  }

  // Whether any item is leased, orphaned or about to be leased. Once the ring is closed and
  // drained, false is final, since an item never changes slots.
  [[nodiscard]] bool any_open() const {
    for (Ref slot = 1; slot <= fresh_slots_.used(); ++slot) {
      if (phase_of(slots_[slot].state.load()) >= kIntent) return true;
    }
    return false;
  }

  // Exact at rest. Items that are leased, or not yet due, do not count.
  uint64_t size(const RingCaller& caller) {
    uint64_t orphans = 0;
    if (counts_->returns.load() != 0 || counts_->delays.load() != 0) {
      scan_orphans(false, [&](Ref /*slot*/) { ++orphans; });
    }
    return ring_.size(caller) + orphans;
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

  // One of these grows after every item that becomes an orphan. Each needs its 64 bits: if it came
  // round to 0, a new consumer would see no reason to look for orphans.
  struct Counts {
    Counter returns;  // For orphans that are due at once.
    Counter delays;
  };

  static constexpr uint32_t kShortSearch = 8;

  struct alignas(arch::kCacheLine) Slot : ItemNode<M> {
    Counter state;
    Field<M, uint64_t> serial;
    Field<M, uint64_t> holder;
    Field<M, uint64_t> due;    // Of an orphan.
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

  void make_orphan(Ref slot, uint64_t due) {
    slots_[slot].due.set(due);
    advance(slot, kOrphan, 0);
    index_.note(slot, due);
  }

  // Whether an orphan may be due that the consumer's last list did not have.
  [[nodiscard]] bool may_have_unlisted(const Local& local) const {
    return local.more_orphans || counts_->returns.load() != local.returns ||
           counts_->delays.load() != local.delays ||
           (local.next_due != 0 && M::now() >= local.next_due);
  }

  // Calls `visit(slot)` on each orphan that is due. Returns when the next one is, or 0.
  template <class Visit>
  uint64_t scan_orphans(bool tidy, Visit visit) {
    const auto due_of = [this](Ref slot) {
      return phase_of(slots_[slot].state.load()) == kOrphan ? slots_[slot].due.get() : 0;
    };
    return index_.scan(
        tidy, [this] { return fresh_slots_.used(); }, due_of, visit);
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

  // The table grows only after a search of all of it has failed. So that filling it takes linear
  // time, one such search allows it to grow by an eighth.
  DWCAS_NEVER_INLINE Status find_slot(const RingCaller& caller, Local& local) {
    for (bool can_grow = true;;) {
      const uint32_t used = fresh_slots_.used();
      const bool brief = can_grow && used < local.grow_until;
      for (uint32_t left = brief ? std::min(used, kShortSearch) : used; left != 0; --left) {
        local.cursor = local.cursor % used + 1;
        if (!try_advance(local.cursor, kSpare, kIdle, caller.id)) continue;
        local.idle[local.idle_count++] = local.cursor;
        return Status::kOk;
      }
      if (!can_grow)
        return fresh_slots_.exhausted() ? Status::kTooManyLeases : Status::kOutOfMemory;
      if (!brief) local.grow_until = used + used / 8;
      const Ref fresh = fresh_slots_.allocate([this](Ref slot) {
        return backing_->commit(slots_ + slot, sizeof(Slot)) && index_.commit(*backing_, slot);
      });
      can_grow = fresh != 0;
      if (can_grow) local.cursor = fresh - 1;
    }
  }

  DWCAS_NEVER_INLINE Status adopt(const RingCaller& caller, Local& local, Wanted wanted,
                                  Lease& lease) {
    for (;;) {
      // A delayed orphan need not come before those on the list, so it does not renew the list.
      const bool stale = local.orphan_count != 0 ? counts_->returns.load() != local.returns
                                                 : may_have_unlisted(local);
      if (stale) list_orphans(local);
      if (local.orphan_count == 0) return Status::kEmpty;
      lease.slot = local.orphans[local.orphan_count - 1].slot;
      Counter& word = slots_[lease.slot].state;
      uint64_t state = word.load();
      lease.item = slots_[lease.slot].item();
      // Since it was listed, another consumer may have had it and given it back with a delay.
      if (phase_of(state) != kOrphan ||
          !typename OrphanIndex<M>::Now().has_reached(slots_[lease.slot].due.get())) {
        --local.orphan_count;
      } else if (!wanted.accepts(lease.item)) {
        if (word.load() == state) return Status::kUnwanted;
      } else if (word.compare_exchange_strong(state, after(state, kHeld, caller.id))) {
        --local.orphan_count;
        return Status::kOk;  // Linearization point: the swap.
      }
    }
  }

  void list_orphans(Local& local) {
    using Orphan = typename Local::Orphan;
    const auto older = [](const Orphan& a, const Orphan& b) { return a.serial < b.serial; };
    Orphan* const first = local.orphans.data();
    Orphan* end = first;
    local.returns = counts_->returns.load();
    local.delays = counts_->delays.load();
    local.more_orphans = false;
    local.next_due = scan_orphans(true, [&](Ref slot) {
      const Orphan found{slots_[slot].serial.get(), slot};
      if (end == first + kOrphansListed) {
        local.more_orphans = true;
        if (older(*first, found)) return;
        std::pop_heap(first, end--, older);
      }
      *end++ = found;
      std::push_heap(first, end, older);
    });
    std::sort_heap(first, end, older);
    std::reverse(first, end);
    local.orphan_count = static_cast<uint32_t>(end - first);
  }

  Ring<M> ring_;
  Slot* slots_;
  BumpAllocator<M> fresh_slots_;
  OrphanIndex<M> index_;
  Counts* counts_;
  Backing* backing_;
};

}  // namespace dwcas
