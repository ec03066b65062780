// A cache's expiry: the removal of values whose deadline has passed. No timer runs here. Each write
// looks at a few deadlines, and purge() at all of them. Neither does anything before the earliest
// deadline. Lock-free.
#pragma once

#include "tables/cache_state.h"

namespace dwcas {

template <class M, class Clock>
class CacheExpiry : protected CacheState<M, Clock> {
  using Base = CacheState<M, Clock>;

 public:
  using Base::Base;
  using typename Base::Local;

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

 protected:
  using Base::count_;
  using Base::deadlines_;
  using Base::is_live;
  using Base::kValue;
  using Base::list_;
  using Base::purging_;
  using Base::unlink;

  static constexpr uint32_t kPurgedPerWrite = 8;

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
};

}  // namespace dwcas
