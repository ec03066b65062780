// An event count: it lets threads sleep until a lock-free structure changes, and loses no wake-up.
// Where the classic one has a counter that waiters compare, this has a bit for each waiter, so that
// a notifier can choose whom to wake. It stores no operation and hands over nothing, so a waiter
// that times out or dies takes nothing with it.
//
// A waiter tries its operation, registers, tries again, and only then sleeps. A notifier changes
// the structure and then looks here. The invariant: both are sequentially consistent, so either the
// second try sees the change or the notifier sees the bit. A notifier unregisters those that it
// wakes, and they start over.
//
// Blocked threads are woken one per item, since each will try as soon as it runs; one that takes
// nothing instead must pass the wake-up on. An event loop may be busy, so each is woken, unless it
// is in WaitMode::kRechecking and so will soon look by itself.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "base/assert.h"
#include "generated/constants.h"
#include "memory/caller.h"

namespace dwcas {

template <class M>
class WaitSet {
 public:
  explicit WaitSet(Arena& arena)
      : counts_(arena.header<Counts>()), rows_(arena.array<Row>(arena.threads() / kPerRow + 1)) {}

  // Returns false if the caller was registered already, and so has missed nothing. Wait-free.
  bool register_waiter(const Caller& caller, WaitMode mode) {
    Bits& bits = bits_of(caller.id, mode);
    if ((bits.load() & bit_of(caller.id)) != 0) return false;
    counts_->waiters.fetch_add(1);  // First, so that the count is never below the number of bits.
    bits.fetch_or(bit_of(caller.id));
    return true;
  }

  [[nodiscard]] bool has(uint32_t id, WaitMode mode) const {
    return (bits_of(id, mode).load() & bit_of(id)) != 0;
  }

  [[nodiscard]] bool has(uint32_t id) const {
    return has(id, WaitMode::kBlocked) || has(id, WaitMode::kAsync) ||
           has(id, WaitMode::kRechecking) || has(id, WaitMode::kPolling);
  }

  // Changes whenever a notifier has left a kRechecking thread asleep.
  [[nodiscard]] uint32_t skips() const { return counts_->skips.load(std::memory_order_relaxed); }

  // Returns false if a notifier got there first.
  bool unregister_waiter(uint32_t id, WaitMode mode) {
    Bits& bits = bits_of(id, mode);
    const uint64_t bit = bit_of(id);
    if ((bits.load() & bit) == 0 || (bits.fetch_and(~bit) & bit) == 0) return false;
    const uint32_t before = counts_->waiters.fetch_sub(1);
    DWCAS_ASSERT(before != 0, "the count is never below the number of bits");
    return true;
  }

  // Announces `items` new items. With nobody waiting, this is one load of a line that rarely
  // changes.
  void notify(const Caller& caller, size_t items) {
    if (counts_->waiters.load() != 0) [[unlikely]]
      wake_some(caller, items);
  }

  void notify_all(const Caller& caller) { notify(caller, SIZE_MAX); }

  // kPolling is looked at before kAsync, as in wake_some(): a thread that stops polling moves its
  // bit that way, and would slip past a look in the other order.
  void notify_thread(const Caller& caller, uint32_t id) {
    for (size_t mode = kWaitModes; mode-- != 0;) wake(caller, id, static_cast<WaitMode>(mode));
  }

  // Unregisters a thread that has left or died, in every mode, without waking it.
  void forget(uint32_t id) {
    for (size_t mode = 0; mode < kWaitModes; ++mode)
      unregister_waiter(id, static_cast<WaitMode>(mode));
  }

 private:
  using Counter = typename M::template Atomic<uint32_t>;
  using Bits = typename M::template Atomic<uint64_t>;
  using Row = std::array<Bits, kWaitModes>;

  struct Counts {
    Counter waiters;
    Counter skips;
  };

  static constexpr uint32_t kPerRow = 64;

  static uint64_t bit_of(uint32_t id) { return uint64_t{1} << (id % kPerRow); }
  Bits& bits_of(uint32_t id, WaitMode mode) const {
    return rows_[id / kPerRow][static_cast<size_t>(mode)];
  }

  bool wake(const Caller& caller, uint32_t id, WaitMode mode) {
    if (!unregister_waiter(id, mode)) return false;
    if (mode != WaitMode::kPolling) caller.threads->wake(id, mode);
    return true;
  }

  // Returns how many it woke. It visits each waiter at most once.
  size_t wake_up_to(const Caller& caller, WaitMode mode, size_t most) {
    size_t woken = 0;
    for (uint32_t first = 0; first < caller.threads->high_water(); first += kPerRow) {
      for (uint64_t bits = bits_of(first, mode).load(); bits != 0; bits &= bits - 1) {
        if (woken == most) {
          // Relaxed: it is only advice on how long to go on rechecking.
          if (mode == WaitMode::kRechecking)
            counts_->skips.store(skips() + 1, std::memory_order_relaxed);
          return woken;
        }
        if (wake(caller, first + lowest(bits), mode)) ++woken;
      }
    }
    return woken;
  }

  DWCAS_NEVER_INLINE void wake_some(const Caller& caller, size_t items) {
    size_t woken = wake_up_to(caller, WaitMode::kPolling, SIZE_MAX);
    woken += wake_up_to(caller, WaitMode::kBlocked, items);
    woken += wake_up_to(caller, WaitMode::kAsync, SIZE_MAX);
    wake_up_to(caller, WaitMode::kRechecking, items - std::min(items, woken));
  }

  static uint32_t lowest(uint64_t bits) { return static_cast<uint32_t>(std::countr_zero(bits)); }

  Counts* counts_;
  Row* rows_;
};

// Every structure that can be waited on has these members, where Local is one thread's state:
//
//   void join(Local&, id, Threads&)
//   WaitSet& waiters(Local&, Side)
//   Status expect(Local&, uint32_t takes)   This many of the thread's takes are waiting. Returns
//                                           kOk, kTryAgain if one should be tried again at once,
//                                           kTooManyWaiters or kOutOfMemory.
//   bool withdraw(Local&, uint32_t index)   The waiting take with that many before it gives up.
//                                           False if it is too late, and a take will now succeed.
//   void stop_giving(Local&)                No give of the thread's is waiting, or none can run.
//   void leave(Local&)                      The thread is done with the structure, or has ended.

}  // namespace dwcas
