// What queues and stacks hold, and the interface that they share.
//
//   Algorithm(Arena&, uint32_t capacity)
//   Status push(Caller&, Item)              kOk, kFull or kClosed
//   Status pop(Caller&, Item&, TagSet)      kOk, kEmpty, kClosed once drained, or kDeclined if the
//                                           next item's tag is not in the set
//   void close(Caller&)
//   bool closed(Caller&)
//   bool has_room(const Caller&)            false only when push could have said kFull or kClosed
//
// Closing sets a bit in the word that a push must swap, so the two are ordered by that word alone.
#pragma once

#include <cstdint>

#include "memory/caller.h"
#include "memory/counted.h"
#include "memory/status.h"

namespace dwcas {

inline constexpr unsigned kTagBits = 4;

// Algorithms give no meaning to either field.
struct Item {
  uint64_t bits;
  uint32_t tag;

  friend bool operator==(const Item&, const Item&) = default;
};

struct TagSet {
  uint32_t mask;

  [[nodiscard]] bool has(uint32_t tag) const { return (mask >> tag & 1) != 0; }

  friend bool operator==(const TagSet&, const TagSet&) = default;
};

// A set of one tag, which the compiler can test for with the rest of a stamp.
template <uint32_t kTag>
struct OnlyTag {
  static bool has(uint64_t tag) { return tag == kTag; }
  operator TagSet() const { return {1U << kTag}; }
};

inline constexpr TagSet kAnyTag{(1U << (1U << kTagBits)) - 1};

inline constexpr uint64_t kClosedFlag = uint64_t{1} << 32;

// What a pop reports when it finds no item behind `word`.
inline Status drained(Counted word) {
  return word.has(kClosedFlag) ? Status::kClosed : Status::kEmpty;
}

// The part of a pooled node that every linked algorithm has.
template <class M>
struct ItemNode {
  Field<M, uint64_t> bits;
  Field<M, uint32_t> tag;

  // May mix two lives of the node; the caller validates afterwards.
  [[nodiscard]] Item item() const { return {bits.get(), tag.get()}; }

  void hold(Item item) {
    bits.set(item.bits);
    tag.set(item.tag);
  }
};

template <class M>
struct LinkedNode : ItemNode<M> {
  CountedWord<M> link;
};

// What a push reports when it cannot get a node.
template <class Algorithm>
Status refusal(Algorithm& algorithm, Caller& caller) {
  return algorithm.closed(caller) ? Status::kClosed : Status::kFull;
}

}  // namespace dwcas
