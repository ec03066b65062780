// The lock-free sorted linked list of Timothy Harris (2001) and Maged Michael (2002). Entries are
// sorted by a 32-bit order and then by key. An entry is in one of three states:
//
//   present    in the list, and its own link is not marked
//   deleted    still in the list, but its link has kMarked
//   unlinked   out of the list, and freed by the thread whose swap unlinked it
//
// The invariant: a marked link never changes while its entry is in the list, so nothing can be
// inserted behind a deleted entry and lost with it. An entry is replaced by marking its link and
// pointing that at the new one, in one swap.
//
// Sentinels are permanent, keyless nodes at which a search may start; sentinel 0 is the head. Any
// other is unused while its link's count is 0, then claimed by the one thread that links it, and
// then kLinked.
//
// A search is linear in the entries after its start. Every operation is lock-free, and none is
// wait-free: entries are reused at once, so even a reader must validate, and may have to restart.
#pragma once

#include "base/assert.h"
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
  // For a finger search: if not null, an entry that may be a closer start than the sentinel. It is
  // set to the last entry passed.
  Version* finger = nullptr;
  // If not null, the search is for this entry, whatever its key.
  Ref entry = 0;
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

  // Finds the key, or where it would go, and unlinks the deleted entries on the way. With
  // kAfterKey, it finds the first entry that follows the key.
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

  // The entry that a search will most likely end at, or 0.
  [[nodiscard]] Ref guess(const Search& search) const {
    const uint64_t link = sentinels_[search.sentinel].pair().load_low();
    return (link & kToSentinel) != 0 ? 0 : static_cast<Ref>(link);
  }

  // Puts an entry at a place where its key was not found, or instead of the one that was.
  bool try_put(Caller& caller, const Search& search, const Place& at, Ref fresh) {
    DWCAS_ASSERT(!at.from.has(kMarked), "nothing is linked behind a deleted entry");
    DWCAS_ASSERT(search.order % 2 == 1, "an entry's order is odd");
    entries[fresh].link.reset(target(at.found ? at.link : at.from));
    const uint64_t to_fresh = uint64_t{entries.value_start(fresh)} << kHintShift | fresh;
    if (at.found) return try_retire(caller, search, at, to_fresh);
    return at.before->replace(at.from, own_flags(at.from) | to_fresh);  // Linearization point.
  }

  bool try_remove(Caller& caller, const Search& search, const Place& at) {
    return try_retire(caller, search, at, target(at.link));
  }

  // Backs the first `count` sentinels with memory. It must succeed before any of them is used.
  bool commit_sentinels(uint32_t count) {
    return backing_->commit(sentinels_, count * sizeof *sentinels_);
  }

  [[nodiscard]] bool is_linked(Ref sentinel) const {
    return sentinel == 0 || sentinels_[sentinel].load().has(kLinked);
  }

  // Links a sentinel, searching from an earlier one. False if another thread is doing so.
  bool try_link(Caller& caller, Ref sentinel, Ref start) {
    DWCAS_ASSERT(reverse_bits(start) < reverse_bits(sentinel),
                 "a sentinel is linked from an earlier one");
    CountedWord<M>& word = sentinels_[sentinel];
    if (!word.replace({0, 0}, 0)) return false;  // Raising the count from 0 claims the sentinel.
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

  // Sweeps a list whose first `sentinels` may be in use, and calls `visit` on each entry in it that
  // is not deleted. It also finishes the deletions and sentinels that dead threads began.
  template <class Visit>
  bool sweep(Caller& caller, Sweep& sweep, uint32_t sentinels, Visit visit) {
    SweepFindings findings{entries.empty_live_set(), {}, {}, {}};
    for (Ref sentinel = 1; sentinel < sentinels; ++sentinel) {
      const Counted link = sentinels_[sentinel].load();
      if (link.count != 0 && !link.has(kLinked)) findings.claimed.push_back(sentinel);
      if (!sweep.may_go_on()) return false;
    }
    const auto visit_undeleted = [&](const EntryView& seen) {
      if (!entries[seen.version.ref].link.load().has(kMarked)) visit(seen);
    };
    if (!mark_buckets(findings, sweep, sentinels) ||
        !entries.mark_payloads(findings.live, sweep, visit_undeleted) || !sweep.begin_writing()) {
      return false;
    }
    entries.rebuild(caller, findings.live);
    for (const Ref sentinel : findings.claimed) {
      const Counted link = sentinels_[sentinel].load();
      arch::Pair seen{link.word, link.count};
      // An unreached sentinel's count goes back to 0. No thread that saw the old count is alive, so
      // that risks no ABA.
      const bool reached = std::ranges::find(findings.reached, sentinel) != findings.reached.end();
      sentinels_[sentinel].pair().compare_exchange(
          seen, reached ? arch::Pair{link.word | kLinked, link.count + 1} : arch::Pair{});
    }
    const Key none({});
    for (const Step& step : findings.deleted) {
      find(caller, {step.bucket, entries[step.entry].order.get(), none, nullptr, step.entry});
    }
    return true;
  }

  Entries<M> entries;

 protected:
  static constexpr uint64_t kToSentinel = uint64_t{1} << 32;
  static constexpr uint64_t kMarked = uint64_t{1} << 33;
  static constexpr uint64_t kLinked = uint64_t{1} << 34;  // On a sentinel's own link.
  // Above the flags, a link to an entry says where that entry's value starts, as far as it fits.
  // The two can then be fetched from memory side by side.
  static constexpr unsigned kHintShift = 35;

  void start_at(Ref sentinel, Place& at) const {
    at.before = sentinels_ + sentinel;
    at.from = at.before->load();
  }

 private:
  struct Step {
    Ref bucket;
    Ref entry;
  };

  struct SweepFindings {
    typename Entries<M>::LiveSet live;
    std::vector<Ref> claimed;  // Sentinels that a dead thread was linking.
    std::vector<Ref> reached;  // The claimed sentinels that are in the list already.
    std::vector<Step> deleted;
  };

  // Many buckets are walked side by side, so that their cache misses overlap.
  bool mark_buckets(SweepFindings& findings, Sweep& sweep, uint32_t sentinels) const {
    constexpr uint32_t kSideBySide = 256;
    std::vector<Step> walks;
    std::vector<Step> next;
    const auto follow = [&](Ref bucket, Counted link) {
      while (link.has(kToSentinel) && std::ranges::binary_search(findings.claimed, link.ref()) &&
             findings.reached.size() < findings.claimed.size()) {
        findings.reached.push_back(link.ref());
        link = sentinels_[link.ref()].load();
      }
      if (link.has(kToSentinel) || link.ref() == 0) return;
      arch::prefetch_for_read(&entries[link.ref()]);
      next.push_back({bucket, link.ref()});
    };
    for (Ref bucket = 0; bucket < sentinels || !next.empty();) {
      for (; bucket < sentinels && next.size() < kSideBySide; ++bucket) {
        if (is_linked(bucket)) follow(bucket, sentinels_[bucket].load());
        if (!sweep.may_go_on()) return false;
      }
      walks.clear();
      walks.swap(next);
      for (const Step& step : walks) {
        if (!sweep.may_go_on() || !entries.mark(findings.live, step.entry)) return false;
        const Counted link = entries[step.entry].link.load();
        if (link.has(kMarked)) findings.deleted.push_back(step);
        follow(step.bucket, link);
      }
    }
    return true;
  }

  static uint64_t target(Counted link) { return link.word & ~(kMarked | kLinked); }
  static uint64_t own_flags(Counted link) { return link.word & kLinked; }

  template <class Linked>
  [[nodiscard]] std::strong_ordering compare(const EntryView& seen, const Search& search,
                                             Linked linked) const {
    const uint32_t order = entries[seen.version.ref].order.get();
    if (order != search.order) return order <=> search.order;
    if (search.entry == 0) return entries.compare(seen, search.key, linked);
    return seen.version.ref == search.entry ? std::strong_ordering::equal
                                            : std::strong_ordering::less;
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

  // Walks on from `at`. False if the link that it stood on has changed, and it must restart.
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
      if (const auto hint = static_cast<Ref>(at.from.word >> kHintShift))
        entries.prefetch_value(hint);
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

  // Marks the entry as deleted, with `successor` after it. When this returns true the entry has
  // been unlinked, and whoever unlinked it frees it.
  bool try_retire(Caller& caller, const Search& search, const Place& at, uint64_t successor) {
    DWCAS_ASSERT(at.found && !at.link.has(kMarked), "only a present entry is deleted");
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
