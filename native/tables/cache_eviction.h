// A cache's eviction: CLOCK with a small count of uses. The hand goes over the pool of entries
// itself, so there is no second structure to keep in step or to repair.
//
// A new entry starts with no uses in the slot that has just been freed, behind the hand: it gets
// one lap to be read again, whereas an entry that is often read outlasts several. That keeps a scan
// from flushing the cache.
//
// Eviction is lock-free: it looks at a bounded number of entries in use and then takes the least
// used, unless another thread has removed that.
#pragma once

#include "tables/cache_expiry.h"

namespace dwcas {

template <class M, class Clock>
class CacheEviction : protected CacheExpiry<M, Clock> {
  using Base = CacheExpiry<M, Clock>;

 public:
  using Base::Base;
  using typename Base::Local;

 protected:
  using Base::bump;
  using Base::deadlines_;
  using Base::evicting_;
  using Base::is_live;
  using Base::kClaim;
  using Base::kExpires;
  using Base::kValue;
  using Base::list_;
  using Base::stats_;
  using Base::unlink;

  static constexpr uint32_t kMostUses = 7;
  static constexpr uint32_t kMostCandidates = 256;

  // Relaxed: uses only guide eviction, so a stale count at worst evicts another entry.
  [[nodiscard]] uint32_t uses_of(const EntryView& entry) const {
    return list_.entries[entry.version.ref].uses.load(std::memory_order_relaxed);
  }

  // Relaxed: uses only guide eviction, so a lost update does no harm.
  void set_uses(Ref entry, uint32_t uses) {
    list_.entries[entry].uses.store(uses, std::memory_order_relaxed);
  }

  void count_use(const EntryView& entry) {
    if (const uint32_t uses = uses_of(entry); uses < kMostUses)
      set_uses(entry.version.ref, uses + 1);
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
};

}  // namespace dwcas
