// The hand of the CLOCK algorithm: a position that goes round and round some slots, moved by many
// threads. Each takes a few slots at a time, so that they seldom meet. Wait-free.
#pragma once

#include "base/assert.h"
#include "memory/region.h"

namespace dwcas {

template <class M>
class Hand {
 public:
  // The slots that one thread has taken. If it dies, they are only skipped for one lap.
  struct Local {
    uint32_t next = 0;
    uint32_t end = 0;
  };

  explicit Hand(Arena& arena) : position_(arena.header<Counter>()) {}

  // The next of `count` slots, from 0. The count must not shrink.
  uint32_t advance(Local& local, uint32_t count) {
    if (local.next == local.end) {
      local.next = position_->fetch_add(kAtOnce);
      if (local.next >= count) {
        // A rival's slots may be given out again, which does no harm.
        local.next = 0;
        position_->store(kAtOnce);
      }
      local.end = std::min(local.next + kAtOnce, count);
    }
    DWCAS_ASSERT(local.next < count, "the hand stays within the slots");
    return local.next++;
  }

 private:
  using Counter = typename M::template Atomic<uint32_t>;

  static constexpr uint32_t kAtOnce = 32;

  Counter* position_;
};

}  // namespace dwcas
