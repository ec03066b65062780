// The counted word: a node number and flags beside a 64-bit count of writes, swapped as one unit.
// The count is what makes it safe to reuse a node at once: a stale compare-and-swap always fails.
#pragma once

#include <cstdint>

#include "arch/arch.h"

namespace dwcas {

// A node's number in its pool. 0 is null.
using Ref = uint32_t;

// A snapshot of a CountedWord. Flags live above the low 32 bits of `word`.
struct Counted {
  uint64_t word;
  uint64_t count;

  [[nodiscard]] Ref ref() const { return static_cast<Ref>(word); }
  [[nodiscard]] uint64_t flags() const { return word - ref(); }
  [[nodiscard]] bool has(uint64_t flag) const { return (word & flag) != 0; }

  // What the word holds after replace(*this, next) has succeeded.
  [[nodiscard]] Counted then(uint64_t next) const { return {next, count + 1}; }

  friend bool operator==(const Counted&, const Counted&) = default;
};

template <class M>
class CountedWord {
 public:
  [[nodiscard]] DWCAS_ALWAYS_INLINE Counted load() const {
    const arch::Pair pair = pair_.load();
    return {pair.low, pair.high};
  }

  // One load, where a whole snapshot takes three.
  [[nodiscard]] Ref ref() const { return static_cast<Ref>(pair_.load_low()); }

  bool replace(Counted seen, uint64_t word) {
    arch::Pair expected{seen.word, seen.count};
    return pair_.compare_exchange(expected, {word, seen.count + 1});
  }

  // Overwrites the word of a node that the caller owns. The count goes on from the node's last
  // life: if it restarted, a swap by a thread that stalled in that life could succeed in this one.
  void reset(uint64_t word) { pair_.overwrite({word, load().count + 1}); }

  typename M::AtomicPair& pair() { return pair_; }

 private:
  typename M::AtomicPair pair_;
};

// A node field that only the node's owner writes, but that stale readers may still read.
template <class M, class T>
class Field {
 public:
  // Acquire, paired with the release in set(): a reader that sees a value from the node's next life
  // also sees the write that removed the node, so its recheck or compare-and-swap fails.
  [[nodiscard]] T get() const { return value_.load(std::memory_order_acquire); }
  void set(T value) { value_.store(value, std::memory_order_release); }

 private:
  typename M::template Atomic<T> value_;
};

}  // namespace dwcas
