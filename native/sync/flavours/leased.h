// The ring with leases as a flavour. A plain take is a lease that is acknowledged at once.
#pragma once

#include "containers/leases.h"
#include "sync/flavours/flavour.h"

namespace dwcas {

template <class M>
class LeasedFlavour : public Flavour<M, LeasedRing<M>> {
  using Base = Flavour<M, LeasedRing<M>>;

 public:
  using Lease = typename LeasedRing<M>::Lease;

  struct Local : Base::Local {
    typename LeasedRing<M>::Local leases;
  };

  uint64_t size(Local& local) { return algorithm_.size(local.caller); }
  uint64_t moved(Local& local) { return Ring<M>::moved_by(local.caller); }
  bool holds(Local& local, Ref slot) { return algorithm_.holds(local.caller, slot); }

  // Gives back a lease that the thread holds, to be delivered again in `delay` microseconds.
  void give_back(Local& local, Ref slot, uint64_t delay = 0) {
    algorithm_.give_back(slot, delay == 0 ? kDueAtOnce : M::now() + delay);
    // Nothing will wake a consumer when the item is due. So each must learn the time now, since any
    // one of them may stop waiting before then.
    consumers_.notify(local.caller, delay == 0 ? 1 : SIZE_MAX);
  }

  static uint64_t next_due(const Local& local) { return local.leases.next_due; }

  template <class Matches>
  void give_back_all(Local& local, Matches matches) {
    if (algorithm_.give_back_all(local.caller, matches)) consumers_.notify_all(local.caller);
  }

 protected:
  using Base::algorithm_;
  using Base::consumers_;

  template <class... Extra>
  LeasedFlavour(Arena& arena, uint32_t capacity, Extra... extra)
      : Base(arena, capacity, extra...), draining_(arena.header<Flag>()) {}

  Status insert(Local& local, Item item) {
    const Status status = algorithm_.push(local.caller, item);
    if (status == Status::kOk) consumers_.notify(local.caller, 1);
    return status;
  }

  Status take(Local& local, Item& item, Wanted wanted, bool /*waiting*/) {
    Lease lease{};
    const Status status = take_lease(local, wanted, 0, lease);
    item = status == Status::kOk ? end_lease(local, lease.slot) : lease.item;
    return status;
  }

  Status take_lease(Local& local, Wanted wanted, uint64_t holder, Lease& lease) {
    const Status status = algorithm_.lease(local.caller, local.leases, wanted, holder, lease);
    // A consumer that saw this thread's kIntent may be asleep, waiting for a lease that never was.
    if (std::exchange(local.leases.lost_race, false)) announce_if_draining(local);
    if (status != Status::kClosed) return status;
    if (draining_->load() == 0) draining_->store(1);
    return algorithm_.any_open() ? Status::kEmpty : status;
  }

  Item end_lease(Local& local, Ref slot) {
    const Item item = algorithm_.acknowledge(local.caller, local.leases, slot);
    announce_if_draining(local);
    return item;
  }

  void on_leave(Local& local) { algorithm_.leave(local.leases); }
  void reclaim(uint32_t id) { algorithm_.reap(id); }

 private:
  using Flag = typename M::template Atomic<uint32_t>;

  void announce_if_draining(Local& local) {
    if (draining_->load() != 0) consumers_.notify_all(local.caller);
  }

  Flag* draining_;  // A consumer has found the ring closed and empty, and may wait for the leases.
};

}  // namespace dwcas
