// What queues and stacks hold, and the interface that they share.
//
//   Algorithm(Arena&, uint32_t capacity)
//   Status push(Caller&, Item)              kOk, kFull, kClosed or kOutOfMemory
//   Status pop(Caller&, Item&, Wanted)      kOk, kEmpty, kClosed once drained, or kUnwanted with
//                                           the next item, which is not wanted and stays
//   void close(Caller&)
//   bool closed(Caller&)
//   bool has_room(const Caller&, places)    false only when one of so many pushes could have said
//                                           kFull or kClosed
//
// Closing sets a bit in the word that a push must swap, so the two are ordered by that word alone.
#pragma once

#include <cstdint>

#include "generated/constants.h"
#include "memory/caller.h"
#include "memory/counted.h"
#include "memory/payload.h"

namespace dwcas {

inline constexpr unsigned kTagBits = 4;

// Algorithms give no meaning to either field, beyond asking whether an item is wanted.
struct Item {
  uint64_t bits;
  uint32_t tag;

  friend bool operator==(const Item&, const Item&) = default;
};

// Which items a pop may take. It is asked before the item leaves, so none is ever put back.
struct Wanted {
  uint32_t tags;                  // A bit each.
  uint32_t longest = UINT32_MAX;  // Of a payload.

  [[nodiscard]] bool has(uint32_t tag) const { return (tags >> tag & 1) != 0; }
  [[nodiscard]] bool accepts(Item item) const {
    return has(item.tag) &&
           (item.tag < kFirstPayloadTag || Payload::from_bits(item.bits).length <= longest);
  }
};

// One tag without a payload, which the compiler can test for with the rest of a stamp.
template <uint32_t kTag>
struct OnlyTag {
  static bool accepts(Item item) { return item.tag == kTag; }
  operator Wanted() const { return {1U << kTag}; }
};

inline constexpr Wanted kAnything{(1U << (1U << kTagBits)) - 1};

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

// The status of a push that failed for `reason`. kClosed takes precedence.
template <class Algorithm>
Status refusal(Algorithm& algorithm, CallerOf<Algorithm>& caller, Status reason) {
  return algorithm.closed(caller) ? Status::kClosed : reason;
}

}  // namespace dwcas
