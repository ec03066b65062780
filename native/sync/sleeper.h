// A blocked thread's side of one WaitSet. A push spends its one wake-up on such a thread, so this
// keeps track of whether the thread owes one to somebody else.
#pragma once

#include <utility>

#include "sync/wait_set.h"

namespace dwcas {

template <class M>
class Sleeper {
 public:
  // Call after a try has failed. True if the thread may sleep. False if it has only now registered,
  // and so must try again first.
  bool prepare(WaitSet<M>& waiters, const Caller& caller, WaitMode mode = WaitMode::kBlocked) {
    if (registered_with_ == &waiters) return true;
    woken_by_ = nullptr;  // The failed try has used up any earlier wake-up.
    stop(caller, false);
    waiters.register_waiter(caller, mode);
    registered_with_ = &waiters;
    mode_ = mode;
    return false;
  }

  // Call after a sleep, however it ended. It unregisters, and notes whether a notifier did so
  // first.
  void wake_up(const Caller& caller) {
    WaitSet<M>* waiters = std::exchange(registered_with_, nullptr);
    if (waiters != nullptr && !waiters->unregister_waiter(caller.id, mode_)) woken_by_ = waiters;
  }

  // Call when the thread will not try again. It passes on any wake-up that the thread has not used,
  // or an item could be left with every waiter asleep. A wake-up that came before the last try is
  // used if that try was `served`. One that came later may be for another item.
  void stop(const Caller& caller, bool served) {
    if (served) woken_by_ = nullptr;
    wake_up(caller);
    if (WaitSet<M>* waiters = std::exchange(woken_by_, nullptr)) waiters->notify(caller, 1);
  }

 private:
  WaitSet<M>* registered_with_ = nullptr;
  WaitSet<M>* woken_by_ = nullptr;
  WaitMode mode_ = WaitMode::kBlocked;
};

}  // namespace dwcas
