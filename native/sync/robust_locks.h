// A mutex and a semaphore that survive a thread being stopped for good at any instruction.
//
// Taking either is one swap that also records who has it, so a reaper can always tell what a dead
// thread held. Nothing is handed over. Order comes from a WaitOrder, and so is kept only among
// waiters that are running. Trying and releasing are lock-free.
#pragma once

#include <algorithm>

#include "base/assert.h"
#include "generated/constants.h"
#include "memory/sweep.h"
#include "sync/wait_order.h"

namespace dwcas {

inline constexpr uint32_t kNobody = UINT32_MAX;

// The resource behind a robust mutex: one word, which names the holder.
template <class M>
class OwnedLock {
 public:
  explicit OwnedLock(Arena& arena) : word_(arena.header<Word>()) {}

  // kOk, kOwnerDied or kEmpty.
  Status take(uint32_t id, bool /*lent*/) {
    for (uint32_t seen = word_->load(); seen == kFree || seen == kAbandoned;) {
      // Linearization point.
      if (word_->compare_exchange_strong(seen, id + 1))
        return seen == kFree ? Status::kOk : Status::kOwnerDied;
    }
    return Status::kEmpty;
  }

  Status give(uint32_t id, bool /*lent*/) {
    return pass(id, kFree) ? Status::kOk : Status::kNotOwner;
  }
  void reclaim(uint32_t id) { pass(id, kAbandoned); }

  // The id of the thread that holds it, or kNobody.
  [[nodiscard]] uint32_t holder() const {
    const uint32_t seen = word_->load();
    return seen == kFree || seen == kAbandoned ? kNobody : seen - 1;
  }

  [[nodiscard]] uint32_t available() const { return holder() == kNobody ? 1 : 0; }

 private:
  using Word = typename M::template Atomic<uint32_t>;

  static constexpr uint32_t kFree = 0;
  static constexpr uint32_t kAbandoned = UINT32_MAX;

  bool pass(uint32_t id, uint32_t next) {
    uint32_t self = id + 1;
    return word_->compare_exchange_strong(self, next);
  }

  Word* word_;
};

// A count of permits, some of which are lent: they come back if their thread dies.
//
// The swap that lends or returns one also writes a receipt, of the thread and how many it has
// borrowed now. Whoever swaps next first copies that to the thread's own record.
//
//   low = borrowed | permits        high = version | the receipt's thread id plus one, or 0
template <class M>
class LentPermits {
 public:
  LentPermits(Arena& arena, uint32_t permits, uint32_t max)
      : word_(arena.header<Word>()), records_(arena.per_thread_array<Word>()), max_(max) {
    if (arena.backed()) word_->overwrite({permits, kOneVersion});
  }

  Status take(uint32_t id, bool lent) {
    const auto change = [&](Account& now) {
      if (now.permits == 0) return false;
      now = {now.permits - 1, now.borrowed + 1};
      return true;
    };
    return update(id, lent, change) ? Status::kOk : Status::kEmpty;
  }

  // kOk, or kFull if `max` permits are available already.
  Status give(uint32_t id, bool lent) {
    bool full = false;
    update(id, lent, [&](Account& now) {
      full = now.permits == max_;
      now = {std::min(now.permits + 1, max_), now.borrowed - std::min(now.borrowed, 1U)};
      return lent || !full;
    });
    return full ? Status::kFull : Status::kOk;
  }

  void reclaim(uint32_t id) {
    update(id, true, [&](Account& now) {
      const uint32_t borrowed = now.borrowed;
      now = {now.permits + std::min(borrowed, max_ - now.permits), 0};
      return borrowed != 0;
    });
  }

  [[nodiscard]] uint32_t holder() const { return kNobody; }
  [[nodiscard]] uint32_t available() const { return static_cast<uint32_t>(word_->load_low()); }

 private:
  using Word = typename M::AtomicPair;

  static constexpr uint64_t kOneVersion = 1 << 11;

  struct Account {
    uint32_t permits;
    uint32_t borrowed;
  };

  // Copies the receipt in `seen` to its thread's record. Versions wrap, so they cannot say which of
  // two receipts is the later. But while the word still holds this one, no record has a later. If
  // the word has changed or the swap fails, another thread has made the copy.
  void record(arch::Pair seen) {
    if (seen.high % kOneVersion == 0) return;
    Word& record = records_[seen.high % kOneVersion - 1];
    arch::Pair old = record.load();
    if (old.high != seen.high && word_->load_high() == seen.high) {
      record.compare_exchange(old, {seen.low >> 32, seen.high});
    }
  }

  // What `change` does to `borrowed` counts only if it is `lent`.
  template <class Change>
  bool update(uint32_t id, bool lent, Change change) {
    for (arch::Pair seen = word_->load();;) {
      record(seen);
      Account now{static_cast<uint32_t>(seen.low),
                  lent ? static_cast<uint32_t>(records_[id].load_low()) : 0};
      if (!change(now)) return false;
      DWCAS_ASSERT(now.permits <= max_, "there are never more permits than the maximum");
      const uint64_t version = seen.high - seen.high % kOneVersion + kOneVersion;
      // Linearization point.
      if (word_->compare_exchange(
              seen, {uint64_t{now.borrowed} << 32 | now.permits, version + (lent ? id + 1 : 0)})) {
        return true;
      }
    }
  }

  Word* word_;
  Word* records_;  // Each is how many its thread has borrowed, and the receipt's high half.
  uint32_t max_;
};

// An OwnedLock or LentPermits, with waiting.
template <class M, class Resource>
class RobustLock {
 public:
  struct Local {
    Caller caller;
    typename WaitOrder<M>::Ticket ticket = 0;
  };

  template <class... Arguments>
  RobustLock(Arena& arena, bool fair, Arguments... arguments)
      : resource_(arena, arguments...), waiters_(arena), order_(arena), fair_(fair) {}

  void join(Local& local, uint32_t id, Threads& threads) { local.caller = {id, &threads}; }

  Status try_acquire(Local& local, bool waiting, bool lent = false) {
    const bool in_turn =
        order_.empty() || order_.first(local.caller, waiting ? local.ticket : 0).amount == 0;
    const Status status = in_turn ? resource_.take(local.caller.id, lent) : Status::kEmpty;
    if (waiting && fair_ && status == Status::kEmpty) order_.join(local.caller, local.ticket, 1);
    if (waiting && status != Status::kEmpty) expect(local, 0);
    return status;
  }

  Status release(Local& local, bool lent = false) {
    const Status status = resource_.give(local.caller.id, lent);
    if (status == Status::kOk) wake_next(local.caller);
    return status;
  }

  [[nodiscard]] bool held_by_thread(const Local& local) const {
    return holder() == local.caller.id;
  }

  // The id of the thread that holds a mutex, or kNobody.
  [[nodiscard]] uint32_t holder() const { return resource_.holder(); }

  // 0 while any thread waits for its turn, since a newcomer could then take nothing.
  [[nodiscard]] uint32_t available(const Local& local) const {
    return order_.empty() || order_.first(local.caller).amount == 0 ? resource_.available() : 0;
  }

  WaitSet<M>& waiters(Local& /*local*/, Side /*side*/) { return waiters_; }

  Status expect(Local& local, uint32_t takes) {
    if (takes == 0 && order_.leave(local.caller, local.ticket) && resource_.available() != 0) {
      wake_next(local.caller);
    }
    return Status::kOk;
  }

  bool withdraw(Local& /*local*/, uint32_t /*index*/) { return true; }
  void stop_giving(Local& /*local*/) {}
  void leave(Local& local) { reap(local.caller, local.caller.id); }

  // Takes back what thread `id` held, and wakes all waiters; see processes/recovery.h.
  void reap(const Caller& caller, uint32_t id) {
    resource_.reclaim(id);
    order_.drop(id);
    waiters_.forget(id);
    waiters_.notify_all(caller);
  }

  void drop_stalled_waiters(const Caller& caller) {
    // A waiter can hold nobody up while there is nothing to take.
    if (resource_.available() != 0) order_.probe_all(caller, waiters_);
  }

  // A lock allocates nothing, so a sweep has nothing to rebuild and has held nobody up.
  bool sweep(Caller& /*caller*/, Sweep& sweep) { return sweep.begin_writing(); }
  void wake_all(const Caller& /*caller*/) {}

 private:
  void wake_next(const Caller& caller) {
    const auto first = order_.empty() ? typename WaitOrder<M>::First{} : order_.first(caller);
    if (first.amount != 0) {
      waiters_.notify_thread(caller, first.id);
    } else {
      waiters_.notify_all(caller);
    }
  }

  Resource resource_;
  WaitSet<M> waiters_;
  WaitOrder<M> order_;
  bool fair_;
};

}  // namespace dwcas
