// A fixed number of nodes, reused at once and never unmapped.
//
// Each thread keeps up to a batch of free nodes on a cache line of its own, and whole batches pass
// between threads through the IBM free list. A thread that finds nothing else takes another's
// cache, so at rest every node can be had. Under contention, each other thread can hide one batch
// while it moves it. Lock-free.
#pragma once

#include <algorithm>

#include "memory/caller.h"
#include "memory/free_list.h"
#include "memory/frontier.h"

namespace dwcas {

// How many of `count` nodes a thread moves at a time.
constexpr uint32_t node_batch(uint32_t count) { return std::clamp<uint32_t>(count / 4, 1, 32); }

// Node needs a member `Field<M, Ref> pool_link`, which is the pool's alone.
template <class M, class Node>
class NodePool {
 public:
  NodePool(Arena& arena, uint32_t count) : NodePool(arena, count, node_batch(count)) {}

  NodePool(Arena& arena, uint32_t count, uint32_t batch)
      : nodes_(arena.growing_array<Node>(size_t{count} + 1)),
        caches_(arena),
        batches_(arena, count),
        frontier_(arena, count),
        batch_(batch) {}

  Node& operator[](Ref node) const { return nodes_[node]; }

  // For a constructor that needs a dummy node. Returns 0 unless the arena is backed.
  Ref acquire_first(Arena& arena) {
    arena.commit(nodes_, 2 * sizeof(Node));
    return arena.backed() ? grow(1).first : 0;
  }

  // Returns 0 if there is no free node.
  Ref acquire(Caller& caller) {
    Cache& cache = caches_[caller.id];
    // Only its owner fills a cache and others only empty it, so this swap cannot meet ABA.
    uint64_t chain = cache.load();
    if (chain != 0 && cache.compare_exchange_strong(chain, rest(chain))) return first(chain);
    return refill(caller);
  }

  void release(Caller& caller, Ref node) {
    caller.made_room = true;
    Cache& cache = caches_[caller.id];
    for (uint64_t chain = cache.load();;) {
      const bool spill = length(chain) == batch_;
      nodes_[node].pool_link.set(first(chain));
      if (cache.compare_exchange_strong(chain, make_chain(node, spill ? 1 : length(chain) + 1))) {
        if (spill) batches_.push(first(chain));
        return;
      }
    }
  }

  // Whether acquire() would have found a node. It moves nothing.
  [[nodiscard]] bool has_free(const Caller& caller) const {
    if (caches_[caller.id].load() != 0 || !frontier_.exhausted()) return true;
    for (uint32_t id = 0; id < caller.threads->high_water(); ++id) {
      if (caches_[id].load() != 0) return true;
    }
    return !batches_.empty();
  }

 private:
  // A chain is its first node and, in the high half, its length. 0 is the empty chain.
  using Cache = typename M::template Atomic<uint64_t>;
  using Run = typename Frontier<M>::Run;

  static uint64_t make_chain(Ref node, uint32_t length) { return uint64_t{length} << 32 | node; }
  static Ref first(uint64_t chain) { return static_cast<Ref>(chain); }
  static uint32_t length(uint64_t chain) { return static_cast<uint32_t>(chain >> 32); }

  [[nodiscard]] uint64_t rest(uint64_t chain) const {
    if (length(chain) == 1) return 0;
    return make_chain(nodes_[first(chain)].pool_link.get(), length(chain) - 1);
  }

  Ref refill(Caller& caller) {
    const uint64_t chain = find_chain(caller);
    if (length(chain) > 1) {
      caches_[caller.id].store(rest(chain));
      caller.made_room = true;
    }
    return first(chain);
  }

  uint64_t find_chain(const Caller& caller) {
    if (const uint64_t chain = pop_batch()) return chain;
    if (const Run run = grow(batch_); run.count != 0) {
      for (Ref node = run.first; node + 1 < run.first + run.count; ++node) {
        nodes_[node].pool_link.set(node + 1);
      }
      return make_chain(run.first, run.count);
    }
    for (uint32_t id = 0; id < caller.threads->high_water(); ++id) {
      if (caches_[id].load() == 0) continue;
      if (const uint64_t chain = caches_[id].exchange(0)) return chain;
    }
    return pop_batch();
  }

  uint64_t pop_batch() {
    const Ref node = batches_.pop();
    return node == 0 ? 0 : make_chain(node, batch_);
  }

  Run grow(uint32_t wanted) {
    return frontier_.advance(wanted, [this](Run run) {
      return os::commit(nodes_ + run.first, run.count * sizeof(Node)) &&
             batches_.commit(run.first, run.count);
    });
  }

  Node* nodes_;
  PerThread<Cache> caches_;
  FreeList<M> batches_;
  Frontier<M> frontier_;
  uint32_t batch_;
};

}  // namespace dwcas
