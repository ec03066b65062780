// A concurrent cache: a split-ordered hash table with CLOCK eviction and expiry. This file reads
// and writes it. cache_eviction.h and cache_expiry.h remove entries, and cache_state.h has the
// data.
//
// An entry is a value, or else a thread's claim to load one. It is in one of five states:
//
//   free      in the pool, with no flags
//   private   made by a write, and not yet in the list
//   live      in the list: a value before its deadline, or a claim that is still valid
//   expired   in the list, but past its deadline, or claimed by a thread that has since gone
//   deleted   marked in the list, after a removal, an eviction or a replacement
//
//   free -> private -> live -> expired -> deleted -> free
//
// A live entry can also be deleted at once, and a private one freed. get() returns only live
// values. An expired entry keeps its room until some thread deletes it. The invariant: at rest,
// `count_` is the number of live and expired values, and at most `max()`.
//
// Every operation is lock-free. A write that finds nothing to evict, because writes in progress
// hold all the room, counts as stored and evicted at once.
#pragma once

#include "base/assert.h"
#include "tables/cache_eviction.h"

namespace dwcas {

struct CacheStats {
  uint64_t hits;
  uint64_t misses;
  uint64_t evictions;
};

// What a read does besides reading.
enum class Touch : uint8_t {
  kPeek,   // Nothing.
  kUse,    // It counts as a use of the entry, and in the statistics.
  kRenew,  // It counts as a use, and starts the entry's time to live again.
};

template <class M, class Clock>
class Cache : CacheEviction<M, Clock> {
  using Base = CacheEviction<M, Clock>;

 public:
  using Base::Base;
  using typename Base::Local;

  using Base::next;  // It also gives the keys of claims, and of entries that have expired.
  using Base::purge;
  using Base::settings;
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

  // How many values there are; exact at rest. It first removes what has expired, in time linear in
  // the most entries there have been.
  uint64_t size(Local& local) {
    purge(local, UINT64_MAX);
    return std::clamp<int64_t>(static_cast<int32_t>(count_->load()), 0, max());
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

  // Changes the settings for every thread, and evicts down to the new maximum. Entries keep their
  // deadlines.
  void reconfigure(Local& local, CacheSettings wanted) {
    const arch::Pair next{wanted.max, wanted.expiry_bits()};
    for (arch::Pair seen = settings_->load(); !settings_->compare_exchange(seen, next);) {
    }
    evict_to_max(local);
  }

  Loads<M>& loads() { return loads_; }

  // Recovery; see processes/recovery.h. Threads wait in a cache only for loads, which need no room
  // and have no order, so there is nobody to drop, or to wake after a sweep.
  using Base::drop_stalled_waiters;
  using Base::wake_all;
  void reap(const Caller& caller, uint32_t id) { loads_.void_claims(caller, id); }

  bool sweep(Caller& caller, Sweep& sweep) {
    uint32_t values = 0;
    std::vector<bool> listed(deadlines_.limit());
    const auto count = [&](const EntryView& entry) {
      values += (entry.flags & kValue) != 0;
      if (entry.version.ref < listed.size()) listed[entry.version.ref] = true;
    };
    if (!this->sweep_visiting(caller, sweep, count)) return false;
    count_->store(values);
    // A dead thread may have set a deadline and not linked its entry. No purge could remove that.
    for (Ref ref = 1; ref < listed.size(); ++ref) {
      if (!listed[ref]) deadlines_.forget(ref);
    }
    // Others may have filled the place of a value that a dead thread never counted.
    Local local{};
    local.caller = caller;
    evict_to_max(local);
    if (deadlines_.limit() != 0) deadlines_.note(0);
    return true;
  }

 private:
  using Base::bump;
  using Base::count_;
  using Base::count_use;
  using Base::deadlines_;
  using Base::evict;
  using Base::is_live;
  using Base::is_over;
  using Base::kClaim;
  using Base::kExpires;
  using Base::kMostCandidates;
  using Base::kMostUses;
  using Base::kValue;
  using Base::list_;
  using Base::loads_;
  using Base::max;
  using Base::purge_a_little;
  using Base::set_uses;
  using Base::settings_;
  using Base::stats_;
  using Base::timing_of;
  using Base::try_drop;
  using Base::uses_of;
  using typename Base::Counts;
  using typename Base::Place;

  static constexpr uint32_t kTriesForRoom = 4;

  struct NewEntry {
    Value value{};
    Timing timing;
  };

  void evict_to_max(Local& local) {
    while (is_over(max()) && evict(local, 0)) count_->fetch_sub(1);
  }

  // An entry's deadline is fetched from memory side by side with the entry.
  Search locate(Local& local, const Key& key) {
    const Search search = Base::locate(local, key);
    if (deadlines_.limit() != 0) deadlines_.prefetch(list_.guess(search));
    return search;
  }

  static bool is_number(const EntryView& entry) {
    return (entry.flags & kValue) != 0 && entry.value.tag == kNumberTag;
  }

  static Timing timing_for(uint64_t ttl) {
    return ttl == 0 ? Timing{} : Timing{Clock::now() + 1000 * ttl, ttl};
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

  // `decide(old, new_entry)` says what to put in place of the key's live entry. If it returns
  // anything but kOk, nothing is written and that is the result.
  template <class Decide>
  Status write(Local& local, const Search& search, uint32_t kind, Decide decide) {
    purge_a_little(local);
    // The net change to `count_`. In a full cache it comes to 0, which saves a shared write.
    int32_t change = 0;
    Ref fresh = 0;
    const Status status = write_evicting(local, search, kind, decide, change, fresh);
    DWCAS_ASSERT(change <= (status == Status::kOk ? 1 : 0),
                 "a write adds at most one value, and a failed one none");
    if (change != 0) count_->fetch_add(static_cast<uint32_t>(change));
    // Several threads may have seen the last free place. If writes in progress hold all the others,
    // the entry that raised the count has to go.
    while (status == Status::kOk && is_over(max()) &&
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
      const bool full = is_over(max() - 1);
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
};

}  // namespace dwcas
