// Chooses how one event loop waits for each object. The choices are the modes of WaitMode.
//
// A Wait is the loop's registration in one WaitSet. A notifier removes it, the loop then tries its
// operation again, and if that fails it registers anew, in one of three modes:
//
//   kAsync        The default. The loop sleeps, and a notifier rings its doorbell.
//   kPolling      After a run of short waits. The loop watches its own bit between its other work.
//                 After kPoll without a notification it moves to kAsync.
//   kRechecking   After a wake-up that found nothing. A notifier that has woken someone else leaves
//                 the loop asleep, and a timer has it try again. It moves to kAsync once nobody is
//                 skipping it, or once such a try has found an item.
//
// The invariant: while a call waits, its Wait is in the WaitSet or its key is among the doorbell's
// changed keys. In kPolling it is also in `polled_`, and in kRechecking its key is in
// `rechecking_`.
//
// Why poll: being woken costs more than ten microseconds, and the notifier a system call. Polls
// that fail are paid for from a credit that only short waits earn, which bounds the waste to a few
// percent. The credit is spent in one go, because two threads that the system has put on one core
// are moved apart only after they have competed for some milliseconds.
//
// Why recheck: an item need not wake every idle consumer. But the one that is woken may be busy, so
// the others must look by themselves. A recheck that finds an item shows that to be so, and the
// loop then asks for every wake-up for a while.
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
    explicit Wait(WakeKey key) : key_(key) {}
    Wait(const Wait&) = delete;
    Wait& operator=(const Wait&) = delete;
    ~Wait() { stop_polling(); }

   private:
    friend LoopWaits;

    void stop_polling();

    LoopWaits* poller_ = nullptr;  // Null unless it is in that object's `polled_`.
    WaitSet<Machine>* waiters_ = nullptr;
    const Caller* caller_ = nullptr;
    WakeKey key_;
    WaitMode mode_ = WaitMode::kAsync;
    uint32_t skips_ = 0;  // WaitSet::skips(), as last seen.
    uint64_t moved_ = 0;
  };

  // Returns false if the loop was registered already, and so has missed nothing. `moved` grows
  // whenever the member gets what it waits for.
  bool register_waiter(Doorbell& doorbell, Wait& wait, WaitSet<Machine>& waiters,
                       const Caller& caller, uint64_t moved, bool may_recheck);

  // Polls for a few microseconds. True if it has added to the doorbell's changed keys.
  bool poll(Doorbell& doorbell);

  // Called when the recheck timer fires. It adds to the doorbell's changed keys.
  void recheck(Doorbell& doorbell);

  // Called whenever the loop is about to retry, to learn how long its waits are.
  void note_wake_up();

 private:
  using Clock = std::chrono::steady_clock;

  static constexpr std::chrono::microseconds kMostCredit{8000};

  void earn(std::chrono::microseconds time);

  bool keeps_rechecking(Wait& wait, uint64_t moved);
  void schedule_recheck(Doorbell& doorbell, const Wait& wait);
  bool remove_notified(Doorbell& doorbell);
  bool give_up_polling(Doorbell& doorbell);

  std::array<Wait*, 8> polled_{};
  size_t polled_count_ = 0;
  WakeKeySet rechecking_;
  Clock::time_point registered_at_{};
  Clock::time_point poll_until_{};
  Clock::time_point no_rechecks_until_{};
  uint32_t short_waits_ = 0;  // In a row.
  std::chrono::microseconds credit_ = kMostCredit;
  bool in_credit_ = true;
  bool timer_set_ = false;
};

}  // namespace dwcas
