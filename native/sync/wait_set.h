// The threads that wait for one condition, as a bit each. It stores no operation and hands over
// nothing, so a waiter that times out or dies takes nothing with it.
//
// A waiter tries its operation, enlists, tries again, and only then sleeps. A notifier changes the
// structure and then looks here. Both are sequentially consistent, so one of them sees the other.
// A notifier strikes off those that it wakes, and they start over.
//
// Blocked threads are woken one per item, since each will try as soon as it runs; one that leaves
// instead must pass the wake-up on. Event loops are all woken, because any of them may be busy.
#pragma once

#include <array>
#include <bit>

#include "memory/caller.h"

namespace dwcas {

template <class M>
class WaitSet {
 public:
  explicit WaitSet(Arena& arena)
      : count_(arena.header<Counter>()), rows_(arena.array<Row>(arena.threads() / kPerRow + 1)) {}

  // Returns false if the caller was enlisted already, and so has missed nothing. Wait-free.
  bool enlist(const Caller& caller, WaitMode mode) {
    Bits& bits = bits_of(caller.id, mode);
    if ((bits.load() & bit_of(caller.id)) != 0) return false;
    count_->fetch_add(1);  // First, so that the count is never below the number of bits.
    bits.fetch_or(bit_of(caller.id));
    return true;
  }

  // Returns false if a notifier got there first.
  bool strike(uint32_t id, WaitMode mode) {
    Bits& bits = bits_of(id, mode);
    const uint64_t bit = bit_of(id);
    if ((bits.load() & bit) == 0 || (bits.fetch_and(~bit) & bit) == 0) return false;
    count_->fetch_sub(1);
    return true;
  }

  // For a blocked waiter that enlisted and will not try again: it succeeded, or gave up.
  void leave(const Caller& caller) {
    if (!strike(caller.id, WaitMode::kBlocked)) notify(caller, 1);
  }

  // Announces `items` new items. With nobody waiting, this is one load of a line that rarely
  // changes.
  void notify(const Caller& caller, size_t items) {
    if (count_->load() != 0) [[unlikely]]
      wake_some(caller, items);
  }

  void notify_all(const Caller& caller) { notify(caller, SIZE_MAX); }

  void notify_thread(const Caller& caller, uint32_t id) {
    wake(caller, id, WaitMode::kBlocked);
    wake(caller, id, WaitMode::kAsync);
  }

 private:
  using Counter = typename M::template Atomic<uint32_t>;
  using Bits = typename M::template Atomic<uint64_t>;
  using Row = std::array<Bits, 2>;

  static constexpr uint32_t kPerRow = 64;

  static uint64_t bit_of(uint32_t id) { return uint64_t{1} << (id % kPerRow); }
  Bits& bits_of(uint32_t id, WaitMode mode) {
    return rows_[id / kPerRow][static_cast<size_t>(mode)];
  }

  bool wake(const Caller& caller, uint32_t id, WaitMode mode) {
    if (!strike(id, mode)) return false;
    caller.threads->wake(id, mode);
    return true;
  }

  // Visits each waiter at most once, so it ends in a bounded number of atomic operations.
  DWCAS_NEVER_INLINE void wake_some(const Caller& caller, size_t items) {
    for (uint32_t first = 0; first < caller.threads->high_water(); first += kPerRow) {
      uint64_t blocked = bits_of(first, WaitMode::kBlocked).load();
      for (; blocked != 0 && items != 0; blocked &= blocked - 1) {
        if (wake(caller, first + lowest(blocked), WaitMode::kBlocked)) --items;
      }
      uint64_t loops = bits_of(first, WaitMode::kAsync).load();
      for (; loops != 0; loops &= loops - 1) wake(caller, first + lowest(loops), WaitMode::kAsync);
    }
  }

  static uint32_t lowest(uint64_t bits) { return static_cast<uint32_t>(std::countr_zero(bits)); }

  Counter* count_;
  Row* rows_;
};

// Every structure that can be waited on has these members, where Local is one thread's state:
//
//   void join(Local&, id, Threads&)
//   WaitSet& waiters(Local&, Side)
//   Status expect(Local&, uint32_t takes)   This many of the thread's takes are waiting. Returns
//                                           kOk, kDeclined if one should be tried again at once,
//                                           or kTooManyWaiters.
//   bool withdraw(Local&, uint32_t index)   The waiting take with that many before it gives up.
//                                           False if it is too late, and a take will now succeed.
//   void leave(Local&)                      The thread is done with the structure, or has ended.
enum class Side : uint8_t { kTake, kGive };

}  // namespace dwcas
