// Hands out the numbers 1 to `limit` once each, in order. Drawing on it only when nothing can be
// reused keeps a region's touched pages to the most that were ever needed at once. Lock-free.
#pragma once

#include <algorithm>

#include "memory/counted.h"
#include "memory/region.h"

namespace dwcas {

template <class M>
class Frontier {
 public:
  struct Run {
    Ref first;
    uint32_t count;
  };

  Frontier(Arena& arena, uint32_t limit) : used_(arena.header<Counter>()), limit_(limit) {}

  // Takes up to `wanted` numbers, once `commit(run)` has backed them. The run is empty if there are
  // none left or it could not.
  template <class Commit>
  Run advance(uint32_t wanted, Commit commit) {
    for (uint32_t used = used_->load(); used < limit_;) {
      const Run run{used + 1, std::min(wanted, limit_ - used)};
      if (!commit(run)) break;
      if (used_->compare_exchange_strong(used, used + run.count)) return run;
    }
    return {0, 0};
  }

  [[nodiscard]] uint32_t used() const { return used_->load(); }
  [[nodiscard]] bool exhausted() const { return used() == limit_; }

 private:
  using Counter = typename M::template Atomic<uint32_t>;

  Counter* used_;
  uint32_t limit_;
};

}  // namespace dwcas
