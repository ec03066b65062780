// The head and tail of a Michael-Scott list: `head` designates a dummy node, and `tail` the last
// node or the one before it.
#pragma once

#include "containers/item.h"
#include "memory/pool.h"

namespace dwcas {

// `tail` carries the kTailFlags of the link that leads to its node.
template <class M, class Node, uint64_t kTailFlags = 0>
struct ListEnds {
  // The last node and its null link, as they stood at one instant.
  struct Last {
    Counted tail;
    Counted link;
  };

  ListEnds(Arena& arena, Pool<M, Node>& pool)
      : head(arena.header<CountedWord<M>>()), tail(arena.header<CountedWord<M>>()) {
    if (const Ref dummy = arena.backed() ? pool.acquire({}) : 0) {
      head->reset(dummy);
      tail->reset(dummy);
    } else {
      arena.fail();
    }
  }

  // Helps a lagging `tail` forward on the way.
  Last find_last(const Pool<M, Node>& pool) {
    for (;;) {
      const Counted seen = tail->load();
      const Counted link = pool[seen.ref()].link.load();
      if (tail->load() != seen) continue;
      if (link.ref() == 0) return {seen, link};
      testing::note(testing::Path::kTailHelped);
      tail->replace(seen, toward(link.word));
    }
  }

  // Afterwards `tail` is past the old last node, whichever thread moved it.
  bool try_append(const Pool<M, Node>& pool, Last last, Ref node, uint64_t flags = 0) {
    if (!pool[last.tail.ref()].link.replace(last.link, flags | node)) return false;
    tail->replace(last.tail, toward(flags | node));
    return true;
  }

  void close(const Pool<M, Node>& pool) {
    for (;;) {
      const Last last = find_last(pool);
      if (pool[last.tail.ref()].link.replace(last.link, kClosedFlag))
        return;  // Linearization point.
    }
  }

  bool closed(const Pool<M, Node>& pool) { return find_last(pool).link.has(kClosedFlag); }

  // The dummy may be freed only once `tail` has left it. A node behind the first shows that it has,
  // which spares a look at the producers' cache line. False if `seen` is no longer the head.
  bool try_clear_tail(const Pool<M, Node>& pool, Counted seen, Counted first) {
    if (pool[first.ref()].link.load().ref() != 0) return true;
    const Counted last = tail->load();
    if (head->load() != seen) return false;
    if (last.ref() == seen.ref()) tail->replace(last, toward(first.word));
    return true;
  }

  static uint64_t toward(uint64_t link) { return link & (kTailFlags | UINT32_MAX); }

  CountedWord<M>* head;
  CountedWord<M>* tail;
};

}  // namespace dwcas
