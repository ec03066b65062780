// The sorted linked list of Timothy Harris (2001) and Maged Michael (2002).
//
// Entries are sorted by a 32-bit order and then by key. A mark in an entry's own link means that it
// is deleted. An entry is replaced by marking its link and pointing that at the new one, in one
// swap. Sentinels are permanent, keyless nodes at which a search may start; sentinel 0 is the head.
// A search is linear in the entries after its start. Every operation is lock-free, and none is
// wait-free: entries are reused at once, so even a reader must validate, and may have to restart.
#pragma once

#include "tables/entries.h"

namespace dwcas {

constexpr uint32_t reverse_bits(uint32_t bits) {
  bits = (bits & 0x55555555) << 1 | (bits >> 1 & 0x55555555);
  bits = (bits & 0x33333333) << 2 | (bits >> 2 & 0x33333333);
  bits = (bits & 0x0f0f0f0f) << 4 | (bits >> 4 & 0x0f0f0f0f);
  return bits << 24 | (bits & 0xff00) << 8 | (bits >> 8 & 0xff00) | bits >> 24;
}

// Where a search starts and what it looks for. A sentinel's order is its number with the bits
// reversed, which is even; an entry's is odd.
struct Search {
  Ref sentinel;
  uint32_t order;
  const Key& key;
  // If not null, an entry that may be a better start. It is set to the last entry passed.
  Version* finger = nullptr;
};

enum class Stop : uint8_t { kAtKey, kAfterKey };

template <class M>
class HarrisMichaelList {
 public:
  // Where a search stopped: `before` held `from`, which leads to `entry` if to an entry at all.
  struct Place {
    CountedWord<M>* before;
    Counted from;
    Counted link;  // The entry's own.
    EntryView entry;
    uint32_t passed;
    bool found;
  };

  HarrisMichaelList(Arena& arena, uint64_t max_bytes, uint32_t sentinels)
      : entries(arena, max_bytes),
        sentinels_(arena.growing_array<CountedWord<M>>(sentinels)),
        backing_(arena.backing()) {
    arena.commit(sentinels_, sizeof *sentinels_);
  }

  // With kAfterKey, it finds the first entry that follows the key.
  template <Stop kStop = Stop::kAtKey>
  Place find(Caller& caller, const Search& search) {
    Place at;
    do {
      if (search.finger == nullptr || !start_at_finger(search, at)) {
        start_at(search.sentinel, at);
      } else {
        testing::note(testing::Path::kFingerUsed);
      }
      at.passed = 0;
    } while (!try_walk<kStop>(caller, search, at));
    return at;
  }

  // Puts an entry at a place where its key was not found, or instead of the one that was.
  bool try_put(Caller& caller, const Search& search, const Place& at, Ref fresh) {
    entries[fresh].link.reset(target(at.found ? at.link : at.from));
    if (at.found) return try_retire(caller, search, at, fresh);
    return at.before->replace(at.from, own_flags(at.from) | fresh);  // Linearization point.
  }

  bool try_remove(Caller& caller, const Search& search, const Place& at) {
    return try_retire(caller, search, at, target(at.link));
  }

  // Must succeed for the first `count` sentinels before they are named.
  bool commit_sentinels(uint32_t count) {
    return backing_->commit(sentinels_, count * sizeof *sentinels_);
  }

  [[nodiscard]] bool is_linked(Ref sentinel) const {
    return sentinel == 0 || sentinels_[sentinel].load().has(kLinked);
  }

  // Links a sentinel, searching from an earlier one. False if another thread is doing so.
  bool try_link(Caller& caller, Ref sentinel, Ref start) {
    CountedWord<M>& word = sentinels_[sentinel];
    if (!word.replace({0, 0}, 0)) return false;  // The count is the claim.
    testing::note(testing::Path::kSentinelLinked);
    const Key none({});
    for (;;) {
      const Place at = find(caller, {start, reverse_bits(sentinel), none});
      word.reset(target(at.from));
      if (at.before->replace(at.from, own_flags(at.from) | kToSentinel | sentinel)) break;
    }
    for (Counted link = word.load(); !word.replace(link, link.word | kLinked);) link = word.load();
    return true;
  }

  Entries<M> entries;

 protected:
  static constexpr uint64_t kToSentinel = uint64_t{1} << 32;
  static constexpr uint64_t kMarked = uint64_t{1} << 33;
  static constexpr uint64_t kLinked = uint64_t{1} << 34;  // On a sentinel's own link.

  void start_at(Ref sentinel, Place& at) const {
    at.before = sentinels_ + sentinel;
    at.from = at.before->load();
  }

 private:
  static uint64_t target(Counted link) { return link.word & (kToSentinel | UINT32_MAX); }
  static uint64_t own_flags(Counted link) { return link.word & kLinked; }

  template <class Linked>
  [[nodiscard]] std::strong_ordering compare(const EntryView& seen, const Search& search,
                                             Linked linked) const {
    const uint32_t order = entries[seen.version.ref].order.get();
    return order == search.order ? entries.compare(seen, search.key, linked)
                                 : order <=> search.order;
  }

  // An entry that was seen in the list, and is unmarked in the same life, is still there.
  bool start_at_finger(const Search& search, Place& at) const {
    const Version finger = *search.finger;
    if (finger.ref == 0) return false;
    at.before = &entries[finger.ref].link;
    at.from = at.before->load();
    const auto same_life = [&] { return entries.alive(finger); };
    return !at.from.has(kMarked) &&
           std::is_lt(compare(entries.view(finger.ref), search, same_life)) && same_life();
  }

  // False if it lost its place.
  template <Stop kStop>
  bool try_walk(Caller& caller, const Search& search, Place& at) {
    const auto linked = [&] { return at.before->load() == at.from; };
    at.found = false;
    // Linearization point of an absent key: the last load of `at.before`.
    while (const Ref next = at.from.ref()) {
      if (at.from.has(kToSentinel)) {
        if (kStop == Stop::kAtKey && reverse_bits(next) > search.order) break;
        start_at(next, at);
        continue;
      }
      at.link = entries[next].link.load();  // Linearization point of a key that is found.
      at.entry = entries.view(next);
      const std::strong_ordering order = compare(at.entry, search, linked);
      if (!linked()) return false;
      if (at.link.has(kMarked)) {
        const uint64_t rest = own_flags(at.from) | target(at.link);
        if (!at.before->replace(at.from, rest)) return false;
        entries.free(caller, next);
        at.from = at.from.then(rest);
      } else if (kStop == Stop::kAtKey ? std::is_gteq(order) : std::is_gt(order)) {
        at.found = kStop == Stop::kAfterKey || std::is_eq(order);
        break;
      } else {
        if (search.finger != nullptr) *search.finger = at.entry.version;
        at.before = &entries[next].link;
        at.from = at.link;
        ++at.passed;
      }
    }
    return true;
  }

  // Whoever unlinks the entry frees it, and it is unlinked when this returns true.
  bool try_retire(Caller& caller, const Search& search, const Place& at, uint64_t successor) {
    const Ref old = at.from.ref();
    if (!entries[old].link.replace(at.link, kMarked | successor))
      return false;  // Linearization point.
    if (at.before->replace(at.from, own_flags(at.from) | successor)) {
      entries.free(caller, old);
    } else {
      find(caller, search);
    }
    return true;
  }

  CountedWord<M>* sentinels_;
  Backing* backing_;
};

}  // namespace dwcas
