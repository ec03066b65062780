// The waiter's side of sync/wait_set.h, as the facade plays it, for any machine.
#pragma once

#include <array>

#include "sync/parker.h"
#include "sync/wait_set.h"

namespace dwcas::test {

inline constexpr uint32_t kThreads = 5;

template <class M>
class ParkedThreads final : public Threads {
 public:
  ParkedThreads() { set_high_water(kThreads); }

  void wake(uint32_t id, WaitMode /*mode*/) override { parkers_[id].signal(); }

  void park(uint32_t id) { parkers_[id].wait(std::chrono::hours(1)); }

  // Repeats `attempt` until it neither finds the structure empty nor full. No sleep ends by itself,
  // so a lost wake-up is a hang.
  template <class Waitable, class Attempt>
  Status block(Waitable& shared, typename Waitable::Local& local, Side side, Attempt attempt) {
    WaitSet<M>* enlisted = nullptr;
    Status status = attempt();
    for (; status == Status::kEmpty || status == Status::kFull; status = attempt()) {
      if (side == Side::kTake && shared.expect(local, 1) != Status::kOk) continue;
      WaitSet<M>& waiters = shared.waiters(local, side);
      if (enlisted == &waiters) {
        park(local.caller.id);
        std::exchange(enlisted, nullptr)->strike(local.caller.id, WaitMode::kBlocked);
      } else {
        if (enlisted != nullptr) enlisted->leave(local.caller);
        enlisted = &waiters;
        waiters.enlist(local.caller, WaitMode::kBlocked);
      }
    }
    if (enlisted != nullptr) enlisted->leave(local.caller);
    shared.expect(local, 0);
    return status;
  }

 private:
  std::array<Parker<M>, kThreads> parkers_{};
};

}  // namespace dwcas::test
