// Chooses how one event loop waits: whether it polls, patrols or just sleeps. See WaitMode.
//
// Being woken costs more than ten microseconds, and a system call of the waker's. So a loop whose
// waits have lately been short first polls for about that long, between its other work. Polls that
// fail are paid for from a credit that only short waits earn, which bounds the waste to a few
// percent of their cost. The credit is spent in one go, because two threads that the system has put
// on one core are moved apart only after they have competed for some milliseconds.
//
// A loop that was woken and found nothing patrols, so that pushes can leave it asleep. If a patrol
// then finds an item, whoever was woken instead was busy, and this loop asks for every wake-up
// again.
#pragma once

#include <array>
#include <chrono>

#include "os/machine.h"
#include "sync/wait_set.h"
#include "threads/doorbell.h"

namespace dwcas {

class LoopWaits {
 public:
  // A member's wait on one side of its object. It must not outlive the LoopWaits.
  class Wait {
   public:
    Wait() = default;
    Wait(const Wait&) = delete;
    Wait& operator=(const Wait&) = delete;
    ~Wait() { stop_polling(); }

   private:
    friend LoopWaits;

    void stop_polling();

    LoopWaits* poller_ = nullptr;
    WaitSet<Machine>* waiters_ = nullptr;
    const Caller* caller_ = nullptr;
    WaitMode mode_ = WaitMode::kAsync;
    uint32_t skips_ = 0;
    uint64_t moved_ = 0;
  };

  // Returns as WaitSet::register_waiter does. `moved` grows whenever the member gets what it waits for.
  bool register_waiter(Doorbell& doorbell, Wait& wait, WaitSet<Machine>& waiters, const Caller& caller,
              uint64_t moved, bool may_recheck);

  // What the doorbell reports. If look() returns true, the loop must answer.
  bool look(Doorbell& doorbell);
  void answering();
  void alarm() { alarm_set_ = false; }

 private:
  using Clock = std::chrono::steady_clock;

  static constexpr std::chrono::microseconds kMostCredit{8000};

  void earn(std::chrono::microseconds time);

  bool keeps_rechecking(Doorbell& doorbell, Wait& wait, uint64_t moved);
  void set_alarm(Doorbell& doorbell);
  bool remove_notified();
  bool give_up_polling();

  std::array<Wait*, 8> polled_{};
  size_t polled_count_ = 0;
  Clock::time_point registered_at_{};
  Clock::time_point poll_until_{};
  Clock::time_point no_rechecks_until_{};
  uint32_t short_waits_ = 0;
  std::chrono::microseconds credit_ = kMostCredit;
  bool in_credit_ = true;
  bool alarm_set_ = false;
};

}  // namespace dwcas
