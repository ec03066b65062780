// A linked first-in, first-out queue without a dummy, after F. Schön and W. Schröder-Preikschat.
//
// The last node links to itself, and a null link marks a last node that has been taken. The
// original moves `tail` before it links, which loses items and is not lock-free; this one links
// first. It is slower than Michael-Scott when often empty, since taking the last item is three
// 128-bit compare-and-swaps. It costs 32 bytes an item. Every operation is lock-free.
#pragma once

#include "containers/item.h"
#include "memory/budget.h"
#include "memory/pool.h"

namespace dwcas {

template <class M>
class SelfLinkQueue {
 public:
  SelfLinkQueue(Arena& arena, uint32_t capacity)
      : pool_(arena, capacity),
        room_(arena, capacity, page_size(capacity)),
        head_(arena.header<CountedWord<M>>()),
        tail_(arena.header<CountedWord<M>>()) {}

  Status push(Caller& caller, Item item) {
    Ref node = 0;
    const Status status = acquire_within(room_, pool_, caller, node);
    if (status != Status::kOk) return refusal(*this, caller, status);
    pool_[node].hold(item);
    pool_[node].link.reset(node);
    for (uint32_t losses = 0;; M::back_off(losses++)) {
      const Settled now = settle_tail();
      if (now.end.has(kClosedFlag)) {  // Linearization point: the load of the end.
        release_within(room_, pool_, caller, node);
        return Status::kClosed;
      }
      if (end_word(now).replace(now.end, node)) {  // Linearization point.
        if (!now.vacant()) tail_->replace(now.tail, kHeadIsSet | node);
        return Status::kOk;
      }
    }
  }

  Status pop(Caller& caller, Item& item, Wanted wanted) {
    for (uint32_t losses = 0;; M::back_off(losses++)) {
      Settled now{head_->load(), {}, {}};
      if (!is_far_from_tail(now.head)) {
        now = settle();
        if (now.vacant()) return drained(now.tail);  // Linearization point: the load of `tail`.
      }
      item = pool_[now.head.ref()].item();
      if (!wanted.accepts(item)) {
        if (head_->load() == now.head) return Status::kUnwanted;
      } else if (try_unlink_first(now)) {
        release_within(room_, pool_, caller, now.head.ref());
        return Status::kOk;
      }
    }
  }

  void close(Caller& /*caller*/) {
    for (;;) {
      const Settled now = settle();
      if (end_word(now).replace(now.end, now.end.word | kClosedFlag))
        return;  // Linearization point.
    }
  }

  bool closed(Caller& /*caller*/) { return settle().end.has(kClosedFlag); }
  bool has_room(const Caller& caller, uint32_t places) { return room_.has(caller, places); }

 private:
  // On `tail`: it came to its node from another, so `head` has been set.
  static constexpr uint64_t kHeadIsSet = uint64_t{1} << 33;

  // `end` is the word that a push swaps: the last node's self-link, or a null `tail`.
  struct Settled {
    Counted head;
    Counted tail;
    Counted end;

    [[nodiscard]] bool vacant() const { return tail.ref() == 0; }
  };

  CountedWord<M>& end_word(const Settled& now) {
    return now.vacant() ? *tail_ : pool_[now.tail.ref()].link;
  }

  // Whether a third node shows that `tail` has left the first. If so a pop need not read `tail`,
  // and stays off the producers' cache line. The caller must then recheck `head`.
  bool is_far_from_tail(Counted head) {
    if (head.ref() == 0) return false;
    const Ref second = pool_[head.ref()].link.ref();
    if (second == 0 || second == head.ref()) return false;
    const Ref third = pool_[second].link.ref();
    return third != 0 && third != second;
  }

  // Finds the word that a push swaps, and leaves `head` unset. While the queue is long it reads
  // only the tail, and stays off the consumers' cache line.
  Settled settle_tail() {
    const Counted tail = tail_->load();
    if (tail.has(kHeadIsSet)) {
      const Counted link = pool_[tail.ref()].link.load();
      if (link.ref() == tail.ref() && tail_->load() == tail) return {{}, tail, link};
    }
    return settle();
  }

  // Finishes whatever operation is half done.
  Settled settle() {
    for (;;) {
      const Counted tail = tail_->load();
      if (tail.ref() == 0) return {{}, tail, tail};
      const Counted head = head_->load();
      const Counted link = pool_[tail.ref()].link.load();
      if (tail_->load() != tail || head_->load() != head) continue;
      if (link.ref() == tail.ref()) {
        if (head.ref() != 0) return {head, tail, link};
        head_->replace(head, tail.ref());
      } else if (link.ref() == 0 && head.ref() != 0) {
        head_->replace(head, 0);
      } else {
        // The next node, or null with the closed flag.
        tail_->replace(tail, link.ref() == 0 ? link.word : kHeadIsSet | link.word);
      }
    }
  }

  bool try_unlink_first(const Settled& now) {
    CountedWord<M>& link = pool_[now.head.ref()].link;
    if (now.head.ref() != now.tail.ref()) {
      return head_->replace(now.head, link.load().ref());  // Linearization point.
    }
    if (!link.replace(now.end, now.end.flags())) return false;  // Linearization point.
    testing::note(testing::Path::kLastItemUnlinked);
    head_->replace(now.head, 0);
    tail_->replace(now.tail, now.end.flags());
    return true;
  }

  Pool<M, LinkedNode<M>> pool_;
  Budget<M> room_;
  CountedWord<M>* head_;
  CountedWord<M>* tail_;
};

}  // namespace dwcas
