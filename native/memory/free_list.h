// The IBM System/370 free list, over the numbers 1 to `count`. It starts empty. Lock-free.
#pragma once

#include "memory/counted.h"
#include "memory/region.h"

namespace dwcas {

template <class M>
class FreeList {
 public:
  FreeList(Arena& arena, uint32_t count)
      : top_(arena.header<CountedWord<M>>()),
        links_(arena.growing_array<Field<M, Ref>>(size_t{count} + 1)) {}

  // Must succeed for a number before it is first pushed.
  bool commit(Ref number) { return os::commit(links_ + number, sizeof *links_); }

  void push(Ref number) {
    for (;;) {
      const Counted top = top_->load();
      links_[number].set(top.ref());
      if (top_->replace(top, number)) return;  // Linearization point.
    }
  }

  // Returns 0 if the list is empty.
  Ref pop() {
    for (;;) {
      const Counted top = top_->load();
      if (top.ref() == 0) return 0;  // Linearization point: the load.
      if (top_->replace(top, links_[top.ref()].get())) return top.ref();  // Linearization point.
    }
  }

 private:
  CountedWord<M>* top_;
  Field<M, Ref>* links_;
};

}  // namespace dwcas
