// A first-in, first-out queue for one consumer, after Joe Seigh and Chris Thomasson.
//
// Producers push on a stack. When its own list runs out, the consumer takes the whole stack and
// reverses it. Use it for many producers and one consumer, whose pops then mostly touch no shared
// word; the pop that reverses takes time linear in the backlog. It costs 24 bytes an item. Every
// operation is lock-free.
#pragma once

#include "containers/treiber.h"
#include "memory/budget.h"

namespace dwcas {

// A `top` without a count. That is safe for push and take_all, but a pop of one node would meet
// ABA.
template <class M>
class UncountedTop {
 public:
  UncountedTop(Arena& arena, Ref /*highest*/) : word_(arena.header<Word>()) {}

  [[nodiscard]] Counted load() const { return {word_->load(), 0}; }
  bool replace(Counted seen, uint64_t word) {
    return word_->compare_exchange_strong(seen.word, word);
  }

 private:
  using Word = typename M::template Atomic<uint64_t>;

  Word* word_;
};

template <class M>
class ReversingQueue : private TreiberStack<M, UncountedTop<M>> {
  using Base = TreiberStack<M, UncountedTop<M>>;

 public:
  ReversingQueue(Arena& arena, uint32_t capacity)
      : Base(arena, capacity, UINT32_MAX),
        room_(arena, capacity, page_size(capacity)),
        consumer_(arena.header<Consumer>()) {}

  using Base::close;
  using Base::closed;

  // The stack's depth leaves out the consumer's list, so a budget keeps the capacity.
  Status push(Caller& caller, Item item) {
    if (!room_.take(caller, 1)) return refusal(*this, caller, Status::kFull);
    const Status status = Base::push(caller, item);
    if (status != Status::kOk) room_.give(caller, 1);
    return status;
  }

  bool has_room(const Caller& caller, uint32_t places) { return room_.has(caller, places); }

  // The first thread to call this is the consumer until stop_consuming(). Any other gets
  // kSecondConsumer.
  Status pop(Caller& caller, Item& item, Wanted wanted) {
    if (!become_consumer(caller)) return Status::kSecondConsumer;
    Ref& list = consumer_->list;
    if (list == 0) {
      const Counted top = this->top_.load();
      if (top.ref() == 0) return drained(top);  // Linearization point: the load.
      list = reverse(this->take_all(caller));
    }
    const Status status = this->take_next(caller, list, item, wanted);  // Linearization point.
    if (status == Status::kOk) room_.give(caller, 1);
    return status;
  }

  // Lets another thread become the consumer. The list is in the region, so that thread goes on
  // where this one stopped.
  void stop_consuming(const Caller& caller) {
    uint32_t self = caller.id + 1;
    consumer_->thread.compare_exchange_strong(self, 0);
  }

 private:
  struct Consumer {
    typename M::template Atomic<uint32_t> thread;  // Its id plus one.
    Ref list;                                      // Oldest first.
  };

  bool become_consumer(const Caller& caller) {
    uint32_t current = consumer_->thread.load();
    return current == caller.id + 1 ||
           (current == 0 && consumer_->thread.compare_exchange_strong(current, caller.id + 1));
  }

  Ref reverse(Ref chain) {
    testing::note(testing::Path::kReversal);
    Ref reversed = 0;
    while (chain != 0) {
      const Ref rest = this->pool_[chain].link.get();
      this->pool_[chain].link.set(reversed);
      reversed = chain;
      chain = rest;
    }
    return reversed;
  }

  Budget<M> room_;
  Consumer* consumer_;
};

}  // namespace dwcas
