// A hash table that evicts to make room, and whose entries can expire.
//
// Eviction is CLOCK with a small count of uses, over the pool of entries itself, so there is no
// second structure to keep in step or to repair. A new entry starts with no uses in the slot that
// has just been freed, behind the hand: it gets one lap to be read again, whereas an entry that is
// often read outlasts several. That keeps a scan from flushing the cache.
//
// Every operation is lock-free, and so is eviction: it looks at a bounded number of entries in use
// and then takes the least used, unless another thread has removed that. A write that finds nothing
// to evict, because writes in progress hold all the room, counts as stored and evicted at once.
#pragma once

#include "tables/deadlines.h"
#include "tables/hand.h"
#include "tables/loads.h"
#include "tables/table.h"

namespace dwcas {

struct CacheStats {
  uint64_t hits;
  uint64_t misses;
  uint64_t evictions;
};

// Clock::now() is in microseconds, and never 0.
template <class M, class Clock>
class Cache : Table<M, SplitOrder<M>> {
  using Base = Table<M, SplitOrder<M>>;
  using Base::index_;
  using Base::list_;
  using Place = typename HarrisMichaelList<M>::Place;

 public:
  struct Local : Base::Local {
    typename Hand<M>::Local evicting;
    typename Hand<M>::Local purging;
  };

  Cache(Arena& arena, uint32_t max, uint64_t max_bytes, HashSeed seed)
      : Base(arena, max_bytes, seed),
        deadlines_(arena, list_.entries.pool().highest()),
        loads_(arena),
        evicting_(arena),
        purging_(arena),
        count_(arena.header<Count>()),
        stats_(arena),
        max_(max) {}

  using Base::next;  // It also gives the keys of claims, and of entries that have expired.
  using Base::touched_bytes;
  using Base::trim;

  // Finds the key's live entry, and sets `deadline` to when it expires. A value with a payload is
  // copied to `place(tag, length)`, unless that is null; it may be asked more than once.
  template <class PlaceValue>
  bool get(Local& local, const Key& key, Touch touch, EntryView& entry, uint64_t& deadline,
           PlaceValue place) {
    for (const Search search = locate(local, key);;) {
      const Place at = list_.find(local.caller, search);
      if (!at.found) break;
      entry = at.entry;
      const Timing timing = timing_of(entry);
      bool copied = true;
      const auto place_value = [&](size_t length) {
        std::byte* out = place(entry.value.tag, length);
        copied = out != nullptr;
        return out;
      };
      if (!list_.entries.read_value(entry, place_value) || !list_.entries.alive(entry.version))
        continue;
      const uint64_t now = timing.deadline == kNever ? 0 : Clock::now();
      if (now >= timing.deadline) {
        try_drop(local.caller, search, at);
        break;
      }
      deadline = timing.deadline;
      // If there was no room to copy the value, the caller asks again, and the hit counts then.
      if (touch == Touch::kPeek || !copied) return true;
      if (touch == Touch::kRenew && now != 0) deadlines_.renew(entry.version, timing, now);
      count_use(entry);
      bump(stats_[local.caller.id].hits);
      return true;
    }
    if (touch != Touch::kPeek) bump(stats_[local.caller.id].misses);
    return false;
  }

  // kOk, kTooLarge or kOutOfMemory. A `ttl` is in milliseconds, and 0 is for ever.
  Status set(Local& local, const Key& key, Value value, uint64_t ttl) {
    if (!list_.entries.could_fit(key, value)) return Status::kTooLarge;
    return write(local, locate(local, key), kValue,
                 [&](const EntryView* /*old*/, NewEntry& new_entry) {
                   new_entry = {value, timing_for(ttl)};
                   return Status::kOk;
                 });
  }

  // Adds `number` to the key's value, or to 0 if it has none, and sets `number` to the sum. Returns
  // kOk, kNotANumber, kTooLarge or kOutOfMemory. The `ttl` applies only if it creates the entry.
  //
  // A number changes in place. If its entry has been removed since it was found, the addition
  // counts as made just before that: no removal or replacement depends on the number.
  Status add(Local& local, const Key& key, double& number, uint64_t ttl) {
    if (!list_.entries.could_fit(key, {})) return Status::kTooLarge;
    for (const Search search = locate(local, key);;) {
      const Place at = list_.find(local.caller, search);
      if (at.found && is_number(at.entry) && is_live(at.entry)) {
        const double sum = number + std::bit_cast<double>(at.entry.value.bits);
        if (!list_.entries.try_change(at.entry, std::bit_cast<uint64_t>(sum))) continue;
        count_use(at.entry);
        number = sum;
        return Status::kOk;
      }
      number += 0;  // As for any sum, -0 becomes 0.
      const Status status =
          write(local, search, kValue, [&](const EntryView* old, NewEntry& new_entry) {
            new_entry = {{{std::bit_cast<uint64_t>(number), kNumberTag}, {}}, timing_for(ttl)};
            if (old == nullptr) return Status::kOk;
            return is_number(*old) ? Status::kTryAgain : Status::kNotANumber;
          });
      if (status != Status::kTryAgain) return status;
    }
  }

  // False if the key had no entry, or one that had expired.
  bool remove(Local& local, const Key& key) {
    for (const Search search = locate(local, key);;) {
      const Place at = list_.find(local.caller, search);
      if (!at.found) return false;
      const bool was_live = is_live(at.entry);
      if (try_drop(local.caller, search, at)) return was_live;
    }
  }

  // Claims the right to load a value: kOk, or kClaimed while another claim on the key is valid.
  // Claims use keys of a kind that no value has.
  Status claim(Local& local, const Key& key) {
    return write(local, locate(local, key), kClaim, [&](const EntryView* old, NewEntry& new_entry) {
      new_entry.value.item = {loads_.claim_of(local.caller.id), kNumberTag};
      return old == nullptr ? Status::kOk : Status::kClaimed;
    });
  }

  void end_claim(Local& local, const Key& key) {
    for (const Search search = locate(local, key);;) {
      const Place at = list_.find(local.caller, search);
      const bool mine = at.found && at.entry.value.bits == loads_.claim_of(local.caller.id);
      if (!mine || try_drop(local.caller, search, at)) break;
    }
    loads_.announce(local.caller);
  }

  // Removes up to `most` entries that have expired. Returns when it should next be called.
  uint64_t purge(Local& local, uint64_t most) {
    const uint64_t now = deadlines_.earliest() == kNever ? 0 : Clock::now();
    if (now < deadlines_.earliest()) return deadlines_.earliest();
    deadlines_.begin_search();
    uint64_t earliest = kNever;
    for (Ref ref = list_.entries.pool().first(); ref < deadlines_.limit() && earliest > now;
         ++ref) {
      if (most != 0 && drop_if_expired(local.caller, ref, now)) --most;
      if (const uint64_t deadline = deadlines_.at(ref); deadline != 0) {
        earliest = std::min(earliest, most == 0 ? deadline : std::max(deadline, now + 1));
      }
    }
    deadlines_.note(earliest);
    return earliest;
  }

  // How many values there are; exact at rest. It first removes what has expired, in time linear in
  // the most entries there have been.
  uint64_t size(Local& local) {
    purge(local, UINT64_MAX);
    return std::clamp<int64_t>(static_cast<int32_t>(count_->load()), 0, max_);
  }

  [[nodiscard]] CacheStats stats(const Caller& caller) const {
    CacheStats sum{};
    for (uint32_t id = 0; id < caller.threads->high_water(); ++id) {
      const Counts& counts = stats_[id];
      sum = {sum.hits + counts.hits.load(), sum.misses + counts.misses.load(),
             sum.evictions + counts.evictions.load()};
    }
    return sum;
  }

  Loads<M>& loads() { return loads_; }

  // Recovery; see processes/recovery.h. Threads wait in a cache only for loads, which need no room
  // and have no order, so there is nobody to drop, or to wake after a sweep.
  using Base::drop_stalled_waiters;
  using Base::wake_all;
  void reap(const Caller& caller, uint32_t id) { loads_.void_claims(caller, id); }

  bool sweep(Caller& caller, Sweep& sweep) {
    uint32_t values = 0;
    const auto count = [&](const EntryView& entry) { values += (entry.flags & kValue) != 0; };
    if (!this->sweep_visiting(caller, sweep, count)) return false;
    count_->store(values);
    // Others may have filled the place of a value that a dead thread never counted.
    Local local{};
    local.caller = caller;
    while (is_over(max_) && evict(local, 0)) count_->fetch_sub(1);
    if (deadlines_.limit() != 0) deadlines_.note(0);
    return true;
  }

 private:
  using Count = typename M::template Atomic<uint32_t>;
  using Counter = typename M::template Atomic<uint64_t>;

  // An entry's flags.
  static constexpr uint32_t kValue = 1;
  static constexpr uint32_t kClaim = 2;
  static constexpr uint32_t kExpires = 4;

  static constexpr uint32_t kMostUses = 7;
  static constexpr uint32_t kMostCandidates = 256;
  static constexpr uint32_t kPurgedPerWrite = 8;
  static constexpr uint32_t kTriesForRoom = 4;

  struct Counts {
    Counter hits;
    Counter misses;
    Counter evictions;
  };

  struct NewEntry {
    Value value{};
    Timing timing;
  };

  // Relaxed: each of these counts has one writer.
  static void bump(Counter& counter) {
    counter.store(counter.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
  }

  // Relaxed: uses only guide eviction, so a stale count at worst evicts another entry.
  [[nodiscard]] uint32_t uses_of(const EntryView& entry) const {
    return list_.entries[entry.version.ref].uses.load(std::memory_order_relaxed);
  }

  // Relaxed: uses only guide eviction, so a lost update does no harm.
  void set_uses(Ref entry, uint32_t uses) {
    list_.entries[entry].uses.store(uses, std::memory_order_relaxed);
  }

  // An entry's deadline is fetched from memory side by side with the entry.
  Search locate(Local& local, const Key& key) {
    const Search search = Base::locate(local, key);
    if (deadlines_.limit() != 0) deadlines_.prefetch(list_.guess(search));
    return search;
  }

  void count_use(const EntryView& entry) {
    if (const uint32_t uses = uses_of(entry); uses < kMostUses)
      set_uses(entry.version.ref, uses + 1);
  }

  static bool is_number(const EntryView& entry) {
    return (entry.flags & kValue) != 0 && entry.value.tag == kNumberTag;
  }

  static Timing timing_for(uint64_t ttl) {
    return ttl == 0 ? Timing{} : Timing{Clock::now() + 1000 * ttl, ttl};
  }

  // The timing of an entry that was seen in the list. It is garbage if that life has ended.
  [[nodiscard]] Timing timing_of(const EntryView& entry) const {
    return (entry.flags & kExpires) != 0 ? deadlines_.of(entry.version.ref) : Timing{};
  }

  // Whether an entry that was seen in the list is a valid claim or an unexpired value. The answer
  // is garbage if that life has ended.
  [[nodiscard]] bool is_live(const EntryView& entry) const {
    if ((entry.flags & kClaim) != 0) return loads_.is_valid(entry.value.bits);
    return (entry.flags & kExpires) == 0 || Clock::now() < deadlines_.at(entry.version.ref);
  }

  [[nodiscard]] bool is_over(uint32_t limit) const {
    return static_cast<int32_t>(count_->load() - limit) > 0;
  }

  bool try_drop(Caller& caller, const Search& search, const Place& at) {
    if (!this->try_remove(caller, search, at)) return false;
    if ((at.entry.flags & kValue) != 0) count_->fetch_sub(1);
    return true;
  }

  // Removes an entry if it is in the list, in this life, and `still(entry)` holds. It leaves
  // `count_` for the caller to lower.
  template <class Still>
  bool unlink(Caller& caller, Version version, Still still) {
    const Key none({});
    Search search = index_.locate(list_, caller, list_.entries[version.ref].order.get() | 1, none);
    search.entry = version.ref;
    for (;;) {
      const Place at = list_.find(caller, search);
      if (!at.found || at.entry.version != version || !still(at.entry)) return false;
      if (this->try_remove(caller, search, at)) return true;
    }
  }

  bool drop_if_expired(Caller& caller, Ref ref, uint64_t now) {
    const uint64_t deadline = deadlines_.at(ref);
    if (deadline == 0 || now < deadline) return false;
    const bool dropped = unlink(
        caller, list_.entries.view(ref).version,
        [&](const EntryView& entry) { return (entry.flags & kValue) != 0 && !is_live(entry); });
    if (dropped) count_->fetch_sub(1);
    deadlines_.clear_unless_of(list_.entries.view(ref).version, deadline);
    return dropped;
  }

  void purge_a_little(Local& local) {
    const uint64_t now = deadlines_.earliest() == kNever ? 0 : Clock::now();
    if (now < deadlines_.earliest()) return;
    for (uint32_t left = kPurgedPerWrite; left != 0; --left) {
      drop_if_expired(local.caller, purging_.advance(local.purging, deadlines_.limit()), now);
    }
  }

  // Removes a value other than `spared`, and leaves `count_` for the caller to lower. False if two
  // laps found none.
  bool evict(Local& local, Ref spared) {
    const auto& pool = list_.entries.pool();
    EntryView least{};
    uint32_t least_uses = UINT32_MAX;
    uint32_t candidates = 0;
    for (uint64_t idle = 0, slots = pool.touched(); idle < 2 * slots;) {
      const EntryView entry =
          list_.entries.view(pool.first() + evicting_.advance(local.evicting, pool.touched()));
      ++idle;
      if ((entry.flags & kClaim) != 0) {
        unlink(local.caller, entry.version,
               [&](const EntryView& claim) { return !is_live(claim); });
      }
      if ((entry.flags & kValue) == 0 || entry.version.ref == spared) continue;
      // The entry may not be in the list yet, so its deadline's slot may not be committed.
      const bool expired = (entry.flags & kExpires) != 0 &&
                           entry.version.ref < deadlines_.limit() && !is_live(entry);
      const uint32_t uses = expired ? 0 : uses_of(entry);
      if (uses != 0) set_uses(entry.version.ref, uses - 1);
      if (uses < least_uses) {
        least = entry;
        least_uses = uses;
      }
      if (uses != 0 && ++candidates < kMostCandidates) {
        idle = 0;
      } else if (unlink(local.caller, least.version,
                        [](const EntryView& /*entry*/) { return true; })) {
        if (!expired) bump(stats_[local.caller.id].evictions);
        return true;
      } else {
        least_uses = UINT32_MAX;
      }
    }
    return false;
  }

  Status make(Caller& caller, const Search& search, const NewEntry& new_entry, uint32_t kind,
              Ref& fresh) {
    const bool expires = new_entry.timing.deadline != kNever;
    const Status status = list_.entries.make(caller, search.order, search.key, new_entry.value,
                                             fresh, kind | (expires ? kExpires : 0));
    if (status != Status::kOk || !expires ||
        deadlines_.set(list_.entries.view(fresh).version, new_entry.timing))
      return status;
    list_.entries.free(caller, std::exchange(fresh, 0));
    return Status::kOutOfMemory;
  }

  // `decide(old, draft)` says what to put in place of the key's live entry. If it returns anything
  // but kOk, nothing is written and that is the result.
  template <class Decide>
  Status write(Local& local, const Search& search, uint32_t kind, Decide decide) {
    purge_a_little(local);
    // The net change to `count_`. In a full cache it comes to 0, which saves a shared write.
    int32_t change = 0;
    Ref fresh = 0;
    const Status status = write_evicting(local, search, kind, decide, change, fresh);
    if (change != 0) count_->fetch_add(static_cast<uint32_t>(change));
    // Several threads may have seen the last free place. If writes in progress hold all the others,
    // the entry that raised the count has to go.
    while (status == Status::kOk && is_over(max_) &&
           (evict(local, fresh) || (change > 0 && evict(local, 0)))) {
      count_->fetch_sub(1);
    }
    return status;
  }

  template <class Decide>
  Status write_evicting(Local& local, const Search& search, uint32_t kind, Decide decide,
                        int32_t& change, Ref& fresh) {
    for (uint32_t failed_evictions = 0;;) {
      // Read before the search. Otherwise a rival that adds this same key could make the cache look
      // full, and cause a needless eviction.
      const bool full = is_over(max_ - 1);
      const Place at = list_.find(local.caller, search);
      const bool live = at.found && is_live(at.entry);
      NewEntry new_entry;
      const Status decision = decide(live ? &at.entry : nullptr, new_entry);
      if (decision != Status::kOk) {
        if (list_.entries.alive(at.entry.version)) return decision;
        continue;
      }
      const bool adds = !at.found && kind == kValue;
      if (adds && change == 0 && full && evict(local, 0)) --change;
      const Status status = make(local.caller, search, new_entry, kind, fresh);
      if (status == Status::kOk) {
        set_uses(fresh, live ? std::min(uses_of(at.entry) + 1, kMostUses) : 0);
        if (this->try_put(local.caller, search, at, fresh)) {
          deadlines_.note(new_entry.timing.deadline);
          change += adds ? 1 : 0;
          return status;
        }
        list_.entries.free(local.caller, fresh);
        continue;
      }
      // If the OS refuses memory, evicting may not help, so evict only a bounded number.
      const bool evicted_enough =
          status == Status::kOutOfMemory &&
          static_cast<uint64_t>(-change) >
              Entries<M>::charge(search.key, new_entry.value) + kMostCandidates;
      if (evicted_enough || status == Status::kTooLarge) return status;
      // The entry that it replaces goes last, so that readers keep finding the key.
      if (evict(local, at.found && failed_evictions == 0 ? at.entry.version.ref : 0)) {
        --change;
      } else if (failed_evictions == kTriesForRoom) {
        if (status == Status::kOutOfMemory) return status;
        if (at.found && !try_drop(local.caller, search, at)) continue;
        bump(stats_[local.caller.id].evictions);
        return Status::kOk;
      } else {
        M::back_off(failed_evictions++);
      }
    }
  }

  Deadlines<M> deadlines_;
  Loads<M> loads_;
  Hand<M> evicting_;
  Hand<M> purging_;
  Count* count_;  // Of values. It may dip below zero, or pass the maximum, by a few for a moment.
  PerThread<Counts> stats_;
  uint32_t max_;
};

}  // namespace dwcas
