// The linked last-in, first-out stack of IBM System/370 and R. K. Treiber (1986): the default.
//
// A push or a pop is one compare-and-swap on `top`, so all threads share one cache line, and one
// that loses a race backs off. Each node records its depth, which makes "full" exact. It costs 24
// bytes an item. Every operation is lock-free.
#pragma once

#include "containers/item.h"
#include "memory/pool.h"

namespace dwcas {

// How `top` is stored, and so how it is kept safe from ABA: here, by a 64-bit count.
template <class M>
class CountedTop {
 public:
  CountedTop(Arena& arena, Ref /*highest*/) : word_(arena.header<CountedWord<M>>()) {}

  [[nodiscard]] Counted load() const { return word_->load(); }
  [[nodiscard]] Ref ref() const { return word_->ref(); }
  bool replace(Counted seen, uint64_t word) { return word_->replace(seen, word); }
  typename M::AtomicPair& pair() { return word_->pair(); }

 private:
  CountedWord<M>* word_;
};

template <class M, class Top = CountedTop<M>>
class TreiberStack {
 public:
  TreiberStack(Arena& arena, uint32_t capacity) : TreiberStack(arena, capacity, capacity) {}

  Status push(Caller& caller, Item item) {
    return push_with(caller, item, [](Ref /*node*/, uint32_t losses) {
      M::back_off(losses);
      return false;
    });
  }

  Status pop(Caller& caller, Item& item, Wanted wanted) {
    return pop_with(caller, item, wanted, [](uint32_t losses) {
      M::back_off(losses);
      return Ref{0};
    });
  }

  // Takes every item in one step, as a chain for take_next(), newest first.
  Ref take_all(Caller& /*caller*/) {
    for (;;) {
      const Counted top = top_.load();
      if (top.ref() == 0 || top_.replace(top, top.flags()))
        return top.ref();  // Linearization point.
    }
  }

  // Pops the first item of a chain from take_all(): kOk, kEmpty or kUnwanted. Wait-free apart from
  // the pool.
  Status take_next(Caller& caller, Ref& chain, Item& item, Wanted wanted) {
    if (chain == 0) return Status::kEmpty;
    item = pool_[chain].item();
    if (!wanted.accepts(item)) return Status::kUnwanted;
    pool_.release(caller, std::exchange(chain, pool_[chain].link.get()));
    return Status::kOk;
  }

  void close(Caller& /*caller*/) {
    for (;;) {
      const Counted top = top_.load();
      if (top_.replace(top, top.word | kClosedFlag)) return;  // Linearization point.
    }
  }

  bool closed(Caller& /*caller*/) { return top_.load().has(kClosedFlag); }
  bool has_room(const Caller& /*caller*/, uint32_t places) { return accepts(places); }
  [[nodiscard]] bool empty() const { return top_.ref() == 0; }

 protected:
  struct Node : ItemNode<M> {
    Field<M, Ref> link;
    Field<M, uint32_t> depth;
  };

  TreiberStack(Arena& arena, uint32_t nodes, uint32_t max_depth)
      : pool_(arena, nodes), top_(arena, pool_.highest()), max_depth_(max_depth) {}

  // Whether, at one instant, it was open and had so many places.
  [[nodiscard]] bool accepts(uint32_t places = 1) const {
    for (;;) {
      const Counted top = top_.load();
      const bool full = uint64_t{depth_of(top)} + places > max_depth_;
      if (top_.load() == top) return !full && !top.has(kClosedFlag);
    }
  }

  // After each lost race, `on_contention(node, losses)` may give the node to a pop and return true.
  template <class OnContention>
  Status push_with(Caller& caller, Item item, OnContention on_contention) {
    const Ref node = pool_.acquire(caller);
    // Nodes that take_all() has removed are still in use, so the pool can run out.
    if (node == 0)
      return refusal(*this, caller, pool_.exhausted() ? Status::kFull : Status::kOutOfMemory);
    pool_[node].hold(item);
    for (uint32_t losses = 0;; ++losses) {
      const Counted top = top_.load();
      const uint32_t depth = depth_of(top);
      if (top.has(kClosedFlag) || depth >= max_depth_) {  // Linearization point: the load.
        if (top_.load() != top) continue;
        pool_.release(caller, node);
        return top.has(kClosedFlag) ? Status::kClosed : Status::kFull;
      }
      pool_[node].link.set(top.ref());
      pool_[node].depth.set(depth + 1);
      // Linearization point.
      if (top_.replace(top, node) || on_contention(node, losses)) return Status::kOk;
    }
  }

  // After each lost race, `on_contention(losses)` may return a node that it got from a push.
  template <class OnContention>
  Status pop_with(Caller& caller, Item& item, Wanted wanted, OnContention on_contention) {
    for (uint32_t losses = 0;; ++losses) {
      const Counted top = top_.load();
      if (top.ref() == 0) return drained(top);  // Linearization point: the load.
      const Node& first = pool_[top.ref()];
      item = first.item();
      if (!wanted.accepts(item)) {
        if (top_.load() == top) return Status::kUnwanted;
        continue;
      }
      const bool won = top_.replace(top, top.flags() | first.link.get());  // Linearization point.
      if (const Ref node = won ? top.ref() : on_contention(losses)) {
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

  Pool<M, Node> pool_;
  Top top_;

 private:
  [[nodiscard]] uint32_t depth_of(Counted top) const {
    return top.ref() == 0 ? 0 : pool_[top.ref()].depth.get();
  }

  uint32_t max_depth_;
};

}  // namespace dwcas
