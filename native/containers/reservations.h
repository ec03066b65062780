// What the dual structures of William Scherer and Michael Scott (2004) share: nodes that stand for
// waiting consumers, and the removal of those that have stopped waiting.
//
// A reservation is a node whose link has kRequestFlag. Its slot is open until one compare-and-swap
// fills or cancels it, and that swap alone decides between delivery and time-out.
//
// The published structures drop a cancelled node only at their end, so nodes pile up behind a
// patient waiter. Here a node's link is frozen before the node leaves, as in the Harris-Michael
// list, which makes it safe to unlink from the middle. Waiters keep their order and a cancelled
// node is gone when cancel() returns.
//
// A dual structure adds these members to those in item.h:
//
//   Status reserve(DualCaller&, Reservation&)   kOk, kClosed, kTooManyWaiters, kOutOfMemory, or
//                                               kTryAgain if there is something to take instead
//   bool filled(Reservation, Ref& with)         whether it has been, and with which node
//   void finish(DualCaller&, Reservation)       ends a reservation that has been filled
//   bool cancel(DualCaller&, Reservation)       false if it has been filled, and must be finished
//   static bool kServesOldestFirst
#pragma once

#include "base/assert.h"
#include "containers/item.h"
#include "memory/pool.h"

namespace dwcas {

// The node that holds a reservation's slot.
using Reservation = Ref;

struct DualCaller;

// Told what a dual structure has done that a waiter may need to know.
class HandOverListener {
 public:
  // It filled a reservation of thread `owner`.
  virtual void handed_over(DualCaller& caller, uint32_t owner) = 0;
  // An item found no reservation, and is there for any pop.
  virtual void stored(DualCaller& /*caller*/) {}
  // No item is on its way to a consumer any more.
  virtual void none_in_transit(DualCaller& /*caller*/) {}

 protected:
  ~HandOverListener() = default;
};

struct DualCaller : Caller {
  HandOverListener* listener = nullptr;
};

// On a link, or on a stack's `top`. A reservation's link also carries its owner's thread id.
inline constexpr uint64_t kRequestFlag = uint64_t{1} << 33;
inline constexpr uint64_t kFrozenFlag = uint64_t{1} << 34;
inline constexpr uint64_t kFillerFlag = uint64_t{1} << 35;

template <class M>
struct DualNode : LinkedNode<M> {
  CountedWord<M> slot;
};

template <class M>
class Reservations {
 public:
  // A reservation as it stood while `from` was seen to lead to it.
  struct Seen {
    Counted from;
    Counted link;
    Counted slot;

    [[nodiscard]] bool open() const { return slot.word == 0; }
    [[nodiscard]] bool cancelled() const { return slot.has(kCancelled); }
  };

  Reservations(Arena& arena, uint32_t items, uint32_t limit)
      : pool(arena, items + limit + 1), count_(arena.header<Counter>()), limit_(limit) {}

  // kOk, kTooManyWaiters or kOutOfMemory.
  Status prepare_request(DualCaller& caller, Ref& node) {
    const bool allowed = count_->fetch_add(1) < limit_;
    node = allowed ? pool.acquire(caller) : 0;
    if (node == 0) {
      count_->fetch_sub(1);
      return allowed ? Status::kOutOfMemory : Status::kTooManyWaiters;
    }
    prepare(node);
    return Status::kOk;
  }

  // Frees a node that was filled, or never linked.
  void end_request(DualCaller& caller, Ref node) {
    pool.release(caller, node);
    const uint32_t before = count_->fetch_sub(1);
    DWCAS_ASSERT(before != 0, "no request ends twice");
  }

  static uint64_t request_flags(const DualCaller& caller) {
    return kRequestFlag | uint64_t{caller.id} << kOwnerShift;
  }

  // Reads the reservation that `from` leads to. The node may have been reused, so the caller must
  // then recheck the word that `from` was read from.
  [[nodiscard]] Seen inspect(Counted from) const {
    const Counted link = pool[from.ref()].link.load();  // First: frozen then implies not open.
    return {from, link, pool[from.ref()].slot.load()};
  }

  bool try_fill(DualCaller& caller, const Seen& seen, Ref with) {
    DWCAS_ASSERT(seen.open(), "only an open reservation is filled");
    if (!pool[seen.from.ref()].slot.replace(seen.slot, kFilled | with)) return false;
    testing::note(testing::Path::kHandOver);
    if (caller.listener != nullptr) {
      caller.listener->handed_over(caller, static_cast<uint32_t>(seen.link.word >> kOwnerShift));
    }
    return true;
  }

  bool try_cancel(Reservation reservation) {
    const Counted slot = pool[reservation].slot.load();
    DWCAS_ASSERT(!slot.has(kCancelled), "no reservation is cancelled twice");
    return slot.word == 0 && pool[reservation].slot.replace(slot, kCancelled);
  }

  // For the reservation's owner: whether it has been filled, and with what.
  bool filled(Reservation reservation, Ref& with) const {
    const Counted slot = pool[reservation].slot.load();
    DWCAS_ASSERT(!slot.has(kCancelled), "a cancelled reservation is not used again");
    with = slot.ref();
    return slot.has(kFilled);
  }

  // Swings `word` past a reservation that is no longer open, giving it `flags`. Whoever unlinks a
  // cancelled node frees it; a filled one is its owner's to free.
  bool try_unlink(DualCaller& caller, CountedWord<M>& word, Counted expected, uint64_t flags,
                  const Seen& seen) {
    DWCAS_ASSERT(!seen.open(), "an open reservation stays linked");
    const Ref node = seen.from.ref();
    if (!seen.link.has(kFrozenFlag) &&
        !pool[node].link.replace(seen.link, seen.link.word | kFrozenFlag)) {
      return false;
    }
    if (!word.replace(expected, flags | seen.link.ref())) return false;
    if (seen.cancelled()) end_request(caller, node);
    return true;
  }

  // One walk from `root` that unlinks finished reservations, as far as `target`. Returns false if
  // it lost its place or met a filler, and must be repeated.
  bool try_unlink_finished(DualCaller& caller, CountedWord<M>& root, Reservation target) {
    CountedWord<M>* word = &root;
    for (Counted from = root.load(); from.ref() != 0;) {
      const Seen seen = inspect(from);
      if (from.has(kFillerFlag) || word->load() != from) return false;
      if (!seen.link.has(kRequestFlag)) break;
      if (seen.open()) {
        word = &pool[from.ref()].link;
        from = seen.link;
        continue;
      }
      if (!try_unlink(caller, *word, from, from.flags(), seen)) return false;
      if (from.ref() == target) break;
      from = from.then(from.flags() | seen.link.ref());
    }
    return true;
  }

  Pool<M, DualNode<M>> pool;

 protected:
  // Gives a node a null link and an open slot.
  void prepare(Ref node) {
    pool[node].link.reset(0);
    pool[node].slot.reset(0);
  }

 private:
  using Counter = typename M::template Atomic<uint32_t>;

  // On a slot, which is 0 while open.
  static constexpr uint64_t kFilled = uint64_t{1} << 32;
  static constexpr uint64_t kCancelled = uint64_t{1} << 33;

  static constexpr unsigned kOwnerShift = 40;

  Counter* count_;
  uint32_t limit_;
};

}  // namespace dwcas
