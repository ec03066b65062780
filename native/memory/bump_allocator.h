// A bump allocator: it gives out the numbers 1 to `limit` once each, in order. Using it only when
// nothing can be reused keeps a region's touched pages to the most that were ever needed at once.
// Lock-free.
#pragma once

#include "memory/counted.h"
#include "memory/region.h"

namespace dwcas {

template <class M>
class BumpAllocator {
 public:
  BumpAllocator(Arena& arena, uint32_t limit) : used_(arena.header<Counter>()), limit_(limit) {}

  // The next number, once `commit(number)` has backed it with memory. Returns 0 if none is left or
  // the commit fails.
  template <class Commit>
  Ref allocate(Commit commit) {
    for (uint32_t used = used_->load(); used < limit_ && commit(used + 1);) {
      if (used_->compare_exchange_strong(used, used + 1)) return used + 1;
    }
    return 0;
  }

  [[nodiscard]] uint32_t used() const { return used_->load(); }
  [[nodiscard]] bool exhausted() const { return used() == limit_; }

 private:
  using Counter = typename M::template Atomic<uint32_t>;

  Counter* used_;
  uint32_t limit_;
};

}  // namespace dwcas
