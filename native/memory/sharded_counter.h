// A sharded counter of the items in a structure: each thread counts its own additions and removals,
// and a reader sums them. Exact at rest.
#pragma once

#include "memory/caller.h"

namespace dwcas {

template <class M>
class ShardedCounter {
 public:
  explicit ShardedCounter(Arena& arena) : counts_(arena) {}

  void add(const Caller& caller) { bump(counts_[caller.id].added); }
  void remove(const Caller& caller) { bump(counts_[caller.id].removed); }

  // How many items the caller has added and removed.
  [[nodiscard]] uint64_t moved_by(const Caller& caller) const {
    const Counts& mine = counts_[caller.id];
    return mine.added.load(std::memory_order_relaxed) +
           mine.removed.load(std::memory_order_relaxed);
  }

  // Wait-free. While items move, it may count some that came and went during the call.
  [[nodiscard]] uint64_t total(const Caller& caller) const {
    uint64_t removed = 0;
    uint64_t added = 0;
    for (uint32_t id = 0; id < caller.threads->high_water(); ++id)
      removed += counts_[id].removed.load();
    for (uint32_t id = 0; id < caller.threads->high_water(); ++id)
      added += counts_[id].added.load();
    return added > removed ? added - removed : 0;
  }

  // For a sweep: makes the total `items`. Counts only grow, so that a concurrent total() is never
  // wrong by much.
  void rebuild(const Caller& caller, uint64_t items) {
    uint64_t excess = 0 - items;
    for (uint32_t id = 0; id < caller.threads->high_water(); ++id) {
      excess += counts_[id].added.load() - counts_[id].removed.load();
    }
    Counts& mine = counts_[caller.id];
    if (static_cast<int64_t>(excess) > 0) {
      mine.removed.fetch_add(excess);
    } else {
      mine.added.fetch_add(0 - excess);
    }
  }

 private:
  using Counter = typename M::template Atomic<uint64_t>;

  struct Counts {
    Counter added;
    Counter removed;
  };

  // Relaxed: each count has one writer, and nothing is concluded from a total
  // unless the reader has synchronized with that writer by other means.
  static void bump(Counter& counter) {
    counter.store(counter.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
  }

  PerThread<Counts> counts_;
};

}  // namespace dwcas
