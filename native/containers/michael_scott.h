// The linked first-in, first-out queue of Maged Michael and Michael Scott (1996).
//
// Use it when the queue must grow without a fixed bound; otherwise the ring is faster. A push is
// two 128-bit compare-and-swaps and a pop is one. It costs 32 bytes an item.
// Every operation is lock-free.
#pragma once

#include "containers/list_ends.h"

namespace dwcas {

template <class M>
class MichaelScottQueue {
 public:
  MichaelScottQueue(Arena& arena, uint32_t capacity)
      : pool_(arena, capacity + 1), ends_(arena, pool_), popped_(arena), capacity_(capacity) {}

  Status push(Caller& caller, Item item) {
    const Ref node = pool_.acquire(caller);
    if (node == 0) return refusal(*this, caller, Status::kOutOfMemory);
    pool_[node].hold(item);
    pool_[node].link.reset(0);
    for (uint32_t losses = 0;; M::back_off(losses++)) {
      const Last last = ends_.find_last(pool_);
      const bool closed = last.link.has(kClosedFlag);
      if (closed || !fits(caller, last, 1)) {  // Linearization point: the link's load.
        pool_.release(caller, node);
        return closed ? Status::kClosed : Status::kFull;
      }
      if (ends_.try_append(pool_, last, node)) return Status::kOk;  // Linearization point.
    }
  }

  Status pop(Caller& caller, Item& item, Wanted wanted) {
    for (uint32_t losses = 0;;) {
      const Counted head = ends_.head->load();
      const Counted first = pool_[head.ref()].link.load();
      if (ends_.head->load() != head) continue;
      if (first.ref() == 0) return drained(first);  // Linearization point: the link's load.
      if (!ends_.try_clear_tail(pool_, head, first)) continue;
      item = pool_[first.ref()].item();  // Before the swap, after which the node may be reused.
      if (!wanted.accepts(item)) {
        if (ends_.head->load() == head) return Status::kUnwanted;
      } else if (ends_.head->replace(head, first.ref())) {  // Linearization point.
        pool_.release(caller, head.ref());
        return Status::kOk;
      } else {
        M::back_off(losses++);
      }
    }
  }

  void close(Caller& /*caller*/) { ends_.close(pool_); }
  bool closed(Caller& /*caller*/) { return ends_.closed(pool_); }
  bool has_room(const Caller& caller, uint32_t places) {
    return fits(caller, ends_.find_last(pool_), places);
  }

 private:
  using Last = typename ListEnds<M, LinkedNode<M>>::Last;

  // The counts of the two ends are the pushes and the pops so far. Each thread remembers the last
  // count of pops that it saw, and visits the consumers' cache line only if that is not enough.
  bool fits(const Caller& caller, const Last& last, uint32_t places) {
    uint64_t& popped = popped_[caller.id];
    if (last.tail.count + places <= popped + capacity_) return true;
    popped = ends_.head->load().count;
    return last.tail.count + places <= popped + capacity_;
  }

  Pool<M, LinkedNode<M>> pool_;
  ListEnds<M, LinkedNode<M>> ends_;
  PerThread<uint64_t> popped_;
  uint32_t capacity_;
};

}  // namespace dwcas
