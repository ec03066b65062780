// How a table decides where in its list a key belongs, and where to start looking.
#pragma once

#include "base/assert.h"
#include "memory/sharded_counter.h"
#include "tables/harris_michael.h"

namespace dwcas {

// Keys in their own order. A search starts where the thread's last one ended, if that is not too
// far on, so ascending insertions and iteration take constant time a step.
template <class M>
struct KeyOrder {
  explicit KeyOrder(Arena& /*arena*/, uint64_t /*max_bytes*/, HashSeed /*seed*/) {}

  static uint32_t sentinels(uint64_t /*max_bytes*/) { return 1; }

  Search locate(HarrisMichaelList<M>& /*list*/, Caller& /*caller*/, const Key& key,
                Version& finger) const {
    return {0, 1, key, &finger};
  }

  void grow_if_needed(HarrisMichaelList<M>& /*list*/, const Caller& /*caller*/,
                      ShardedCounter<M>& /*size*/) {}
};

// The split-ordered hash table of Ori Shalev and Nir Shavit (2006). Keys are in the order of their
// hashes and each bucket is a sentinel, so doubling the table moves nothing. The sentinels are the
// bucket array itself, which spares every search a cache miss. One thread links each; until it has,
// the others start from the parent bucket. It costs 21 to 43 bytes an entry, and never shrinks.
template <class M>
class SplitOrder {
 public:
  SplitOrder(Arena& arena, uint64_t max_bytes, HashSeed seed)
      : mask_(arena.header<Mask>()), most_(sentinels(max_bytes)), seed_(seed) {}

  static uint32_t sentinels(uint64_t max_bytes) {
    return std::bit_floor(Entries<M>::most(max_bytes));
  }

  Search locate(HarrisMichaelList<M>& list, Caller& caller, const Key& key,
                Version& /*finger*/) const {
    return locate(list, caller, static_cast<uint32_t>(hash(key, seed_)) | 1, key);
  }

  [[nodiscard]] uint32_t buckets() const { return mask_->load() + 1; }

  Search locate(HarrisMichaelList<M>& list, Caller& caller, uint32_t order, const Key& key) const {
    const Ref bucket = reverse_bits(order) & mask_->load();
    return {list.is_linked(bucket) ? bucket : nearest_linked(list, caller, bucket), order, key};
  }

  // Doubles the buckets if the table is over three quarters full. It is called only after a long
  // search, since reading the size visits every thread's cache line.
  void grow_if_needed(HarrisMichaelList<M>& list, const Caller& caller, ShardedCounter<M>& size) {
    uint32_t mask = mask_->load();
    const uint32_t buckets = mask + 1;
    DWCAS_ASSERT(std::has_single_bit(buckets) && buckets <= most_,
                 "the buckets are a power of two, and all have sentinels");
    if (buckets < most_ && size.total(caller) > buckets - buckets / 4 &&
        list.commit_sentinels(2 * buckets)) {
      mask_->compare_exchange_strong(mask, 2 * buckets - 1);
    }
  }

 private:
  using Mask = typename M::template Atomic<uint32_t>;

  static Ref nearest_linked(HarrisMichaelList<M>& list, Caller& caller, Ref bucket) {
    if (list.is_linked(bucket)) return bucket;
    const Ref start = nearest_linked(list, caller, bucket - std::bit_floor(bucket));
    return list.try_link(caller, bucket, start) ? bucket : start;
  }

  Mask* mask_;
  uint32_t most_;
  HashSeed seed_;
};

}  // namespace dwcas
