// The IBM System/370 free list, over the numbers 1 to `count`. It starts empty. Lock-free.
#pragma once

#include "base/assert.h"
#include "memory/counted.h"
#include "memory/region.h"

namespace dwcas {

template <class M>
class FreeList {
 public:
  FreeList(Arena& arena, uint32_t count)
      : top_(arena.header<CountedWord<M>>()),
        links_(arena.growing_array<Field<M, Ref>>(size_t{count} + 1)) {}

  // Another list of the same numbers. Each may be on only one at a time.
  FreeList(Arena& arena, const FreeList& sibling)
      : top_(arena.header<CountedWord<M>>()), links_(sibling.links_) {}

  // Backs a number's link with memory. It must succeed before that number is first pushed.
  bool commit(Backing& backing, Ref number) {
    return backing.commit(links_ + number, sizeof *links_);
  }

  // Linked numbers that one thread holds. A zero `length` is the empty chain.
  struct Chain {
    Ref first;
    Ref last;
    uint32_t length;
  };

  void push(Ref number) { push_all({number, number, 1}); }

  void clear() {
    while (!top_->replace(top_->load(), 0)) {
    }
  }

  // Returns 0 if the list is empty.
  Ref pop() { return pop_some(1).first; }

  void append(Chain& chain, Ref number) {
    if (chain.length++ == 0) {
      chain.first = number;
    } else {
      links_[chain.last].set(number);
    }
    chain.last = number;
  }

  Ref remove_first(Chain& chain) const {
    DWCAS_ASSERT(chain.length != 0, "only a chain that is not empty has a first");
    const Ref number = chain.first;
    if (--chain.length != 0) chain.first = links_[number].get();
    return number;
  }

  void push_all(Chain chain) {
    DWCAS_ASSERT(chain.first != 0 && chain.last != 0, "null is never pushed");
    for (;;) {
      const Counted top = top_->load();
      links_[chain.last].set(top.ref());
      if (top_->replace(top, chain.first)) return;  // Linearization point.
    }
  }

  // Pops up to `most` numbers in one swap. An unchanged count on `top_` proves that none of the
  // links that were followed has changed.
  Chain pop_some(uint32_t most) {
    for (;;) {
      const Counted top = top_->load();
      Chain chain{top.ref(), 0, 0};
      Ref rest = top.ref();
      for (; rest != 0 && chain.length < most; rest = links_[rest].get()) {
        chain.last = rest;
        ++chain.length;
      }
      // Linearization point: the swap, or the load if it is empty.
      if (chain.length == 0 || top_->replace(top, rest)) return chain;
    }
  }

 private:
  CountedWord<M>* top_;
  Field<M, Ref>* links_;
};

}  // namespace dwcas
