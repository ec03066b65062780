// The linked last-in, first-out stack of IBM System/370 and R. K. Treiber (1986): the default.
//
// A push or a pop is one compare-and-swap on `top`, plus the pool's, so all threads share one cache
// line. It costs 24 bytes an item. Every operation is lock-free.
#pragma once

#include "containers/item.h"
#include "memory/node_pool.h"

namespace dwcas {

// How `top` is stored, and so how it is kept safe from ABA: here, by a 64-bit count.
template <class M>
class CountedTop {
 public:
  CountedTop(Arena& arena, uint32_t /*capacity*/) : word_(arena.header<CountedWord<M>>()) {}

  [[nodiscard]] Counted load() const { return word_->load(); }
  bool replace(Counted seen, uint64_t word) { return word_->replace(seen, word); }
  typename M::AtomicPair& pair() { return word_->pair(); }

 private:
  CountedWord<M>* word_;
};

template <class M, class Top = CountedTop<M>>
class TreiberStack {
 public:
  TreiberStack(Arena& arena, uint32_t capacity) : pool_(arena, capacity), top_(arena, capacity) {}

  Status push(Caller& caller, Item item) {
    return push_with(caller, item, [](Ref /*node*/) { return false; });
  }

  Status pop(Caller& caller, Item& item, TagSet wanted) {
    return pop_with(caller, item, wanted, [](Counted /*top*/) { return Ref{0}; });
  }

  // Takes every item in one step, as a chain for take_next(), newest first.
  Ref take_all(Caller& /*caller*/) {
    for (;;) {
      const Counted top = top_.load();
      if (top.ref() == 0 || top_.replace(top, top.flags()))
        return top.ref();  // Linearization point.
    }
  }

  // Removes the first item of a chain that is not empty. Wait-free apart from the pool.
  Item take_next(Caller& caller, Ref& chain) {
    const Ref node = chain;
    chain = pool_[node].link.get();  // Before the node is freed.
    return retire(caller, node);
  }

  void close(Caller& /*caller*/) {
    for (;;) {
      const Counted top = top_.load();
      if (top_.replace(top, top.word | kClosedFlag)) return;  // Linearization point.
    }
  }

  bool closed(Caller& /*caller*/) { return top_.load().has(kClosedFlag); }
  bool has_room(const Caller& caller) { return pool_.has_free(caller); }
  [[nodiscard]] bool empty() const { return top_.load().ref() == 0; }

 protected:
  struct Node : ItemNode<M> {
    Field<M, Ref> link;
  };

  // After each lost race, `elsewhere(node)` may give the node to a pop and return true.
  template <class Elsewhere>
  Status push_with(Caller& caller, Item item, Elsewhere elsewhere) {
    const Ref node = pool_.acquire(caller);
    if (node == 0) return refusal(*this, caller);
    pool_[node].hold(item);
    for (;;) {
      const Counted top = top_.load();
      if (top.has(kClosedFlag)) {  // Linearization point: the load.
        pool_.release(caller, node);
        return Status::kClosed;
      }
      pool_[node].link.set(top.ref());
      if (top_.replace(top, node) || elsewhere(node)) return Status::kOk;  // Linearization point.
    }
  }

  // After each lost race, `elsewhere(top)` may return a node that it got from a push.
  template <class Elsewhere>
  Status pop_with(Caller& caller, Item& item, TagSet wanted, Elsewhere elsewhere) {
    for (;;) {
      const Counted top = top_.load();
      if (top.ref() == 0) return drained(top);  // Linearization point: the load.
      const Node& first = pool_[top.ref()];
      if (!wanted.has(first.tag.get())) {
        if (top_.load() == top) return Status::kDeclined;
        continue;
      }
      const bool won = top_.replace(top, top.flags() | first.link.get());  // Linearization point.
      if (const Ref node = won ? top.ref() : elsewhere(top)) {
        item = retire(caller, node);
        return Status::kOk;
      }
    }
  }

  Item retire(Caller& caller, Ref node) {
    const Item item = pool_[node].item();
    pool_.release(caller, node);
    return item;
  }

  NodePool<M, Node> pool_;
  Top top_;
};

}  // namespace dwcas
