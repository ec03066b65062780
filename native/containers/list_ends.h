// The head and tail of a Michael-Scott list: `head` designates a dummy node, and `tail` the last
// node or the one before it.
#pragma once

#include "containers/item.h"
#include "memory/pool.h"

namespace dwcas {

template <class M, class Node>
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
      tail->replace(seen, link.ref());
    }
  }

  // Afterwards `tail` is past the old last node, whichever thread moved it.
  bool try_append(const Pool<M, Node>& pool, Last last, Ref node, uint64_t flags = 0) {
    if (!pool[last.tail.ref()].link.replace(last.link, flags | node)) return false;
    tail->replace(last.tail, node);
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

  CountedWord<M>* head;
  CountedWord<M>* tail;
};

}  // namespace dwcas
