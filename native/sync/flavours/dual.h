// The dual queue and stack as a flavour. A waiting take holds a reservation, and a push wakes only
// the thread whose reservation it fills.
#pragma once

#include "containers/dual_items.h"
#include "sync/flavours/linked.h"
#include "sync/held_reservations.h"

namespace dwcas {

template <class M, class Algorithm>
class DualFlavour : public LinkedFlavour<M, Algorithm>, HandOverListener {
  using Base = LinkedFlavour<M, Algorithm>;

 public:
  struct Local : Base::Local {
    HeldReservations<Algorithm> reservations;
  };

  void join(Local& local, uint32_t id, Threads& threads) { local.caller = {{id, &threads}, this}; }

  Status expect(Local& local, uint32_t takes) {
    return local.reservations.resize(algorithm_, local.caller, takes, [&](Ref node) {
      algorithm_.items().give_back(node);
      consumers_.notify_all(local.caller);
    });
  }

  bool withdraw(Local& local, uint32_t index) {
    return local.reservations.withdraw(algorithm_, local.caller, index);
  }

 protected:
  using Base::algorithm_;
  using Base::Base;
  using Base::consumers_;

  DWCAS_ALWAYS_INLINE Status insert(Local& local, Item item) {
    return this->counted_in(local, algorithm_.push(local.caller, item));
  }

  // Only a take that is `waiting` may have what the thread's reservations have received.
  DWCAS_ALWAYS_INLINE Status take(Local& local, Item& item, Wanted wanted, bool waiting) {
    if (waiting && !local.reservations.empty()) {
      return this->counted_out(local, take_reserved(local, item, wanted));
    }
    return this->counted_out(local, take_stored(local.caller, item, wanted));
  }

  void on_leave(Local& local) { expect(local, 0); }

 private:
  void handed_over(DualCaller& caller, uint32_t owner) override {
    consumers_.notify_thread(caller, owner);
  }

  // Wakes the consumers that wait without a reservation, as a select does.
  void stored(DualCaller& caller) override { consumers_.notify_all(caller); }

  void none_in_transit(DualCaller& caller) override {
    if (algorithm_.closed(caller)) consumers_.notify_all(caller);
  }

  DWCAS_ALWAYS_INLINE Status take_stored(DualCaller& caller, Item& item, Wanted wanted) {
    DualItems<M>& items = algorithm_.items();
    Status status =
        items.any_returned() ? items.pop_returned(caller, item, wanted) : Status::kEmpty;
    if (status == Status::kEmpty) status = algorithm_.pop(caller, item, wanted);
    // An item in another thread's reservation comes back if that thread ends.
    return status == Status::kClosed && items.any_in_transit() ? Status::kEmpty : status;
  }

  DWCAS_NEVER_INLINE Status take_reserved(Local& local, Item& item, Wanted wanted) {
    DualItems<M>& items = algorithm_.items();
    Status status = items.pop_returned(local.caller, item, wanted);
    if (status != Status::kEmpty) return status;
    Ref node = 0;
    status = local.reservations.collect(algorithm_, local.caller, node, [&](Ref filled) {
      item = items.pool[filled].item();
      return wanted.accepts(item);
    });
    if (status == Status::kOk) items.deliver(local.caller, node);
    if (status != Status::kEmpty || !algorithm_.closed(local.caller)) return status;
    expect(local, 0);
    return take_stored(local.caller, item, wanted);
  }
};

}  // namespace dwcas
