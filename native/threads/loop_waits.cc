#include "threads/loop_waits.h"

#include <algorithm>
#include <utility>

#include "base/assert.h"

namespace dwcas {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;

constexpr microseconds kShortWait{250};
constexpr uint32_t kShortWaitsBeforePolling = 4;
// Long enough for a peer in another process to wake, since only then can both begin to poll.
constexpr microseconds kPoll{150};
// A poll that succeeds later than this costs credit too, or a steady trickle would keep a core
// busy.
constexpr microseconds kFreePoll{40};
// While the loop polls, timers and I/O get a turn this often.
constexpr microseconds kPollPerTurn{3};
constexpr microseconds kEarnedByShortWait{2};
constexpr microseconds kEarnedByPoll{8};

constexpr milliseconds kRecheckInterval{50};
constexpr milliseconds kNoRechecks{2000};

}  // namespace

void LoopWaits::Wait::stop_polling() {
  LoopWaits* poller = std::exchange(poller_, nullptr);
  if (poller == nullptr) return;
  DWCAS_ASSERT(poller->polled_count_ != 0, "a wait that has a poller is polled");
  *std::find(poller->polled_.begin(), poller->polled_.end(), this) =
      poller->polled_[--poller->polled_count_];
}

bool LoopWaits::register_waiter(Doorbell& doorbell, Wait& wait, WaitSet<Machine>& waiters,
                                const Caller& caller, uint64_t moved, bool may_recheck) {
  bool found_nothing = false;
  if (wait.waiters_ == &waiters) {
    if (!waiters.has(caller.id, wait.mode_)) {
      found_nothing = may_recheck && moved == wait.moved_;
    } else if (wait.mode_ != WaitMode::kRechecking) {
      return false;
    } else if (keeps_rechecking(wait, moved)) {
      schedule_recheck(doorbell, wait);
      return false;
    } else {
      waiters.unregister_waiter(caller.id, wait.mode_);
    }
  }
  wait.stop_polling();
  wait.waiters_ = &waiters;
  wait.caller_ = &caller;
  wait.moved_ = moved;
  wait.mode_ = WaitMode::kAsync;
  registered_at_ = Clock::now();
  if (doorbell.can_schedule() && found_nothing && registered_at_ > no_rechecks_until_) {
    wait.mode_ = WaitMode::kRechecking;
    wait.skips_ = waiters.skips();
    schedule_recheck(doorbell, wait);
  } else if (doorbell.can_schedule() && !found_nothing && in_credit_ &&
             short_waits_ >= kShortWaitsBeforePolling && polled_count_ < polled_.size()) {
    wait.mode_ = WaitMode::kPolling;
    wait.poller_ = this;
    polled_[polled_count_++] = &wait;
    poll_until_ = registered_at_ + kPoll;
    doorbell.poll(true);
  }
  waiters.register_waiter(caller, wait.mode_);
  return true;
}

// Rechecks go on only while notifiers keep skipping the loop, so an idle object costs no timer.
bool LoopWaits::keeps_rechecking(Wait& wait, uint64_t moved) {
  if (timer_set_) return true;
  if (moved != wait.moved_) {
    no_rechecks_until_ = Clock::now() + kNoRechecks;
    return false;
  }
  const uint32_t skips = wait.waiters_->skips();
  return std::exchange(wait.skips_, skips) != skips;
}

void LoopWaits::schedule_recheck(Doorbell& doorbell, const Wait& wait) {
  rechecking_.add(wait.key_);
  if (!std::exchange(timer_set_, true)) doorbell.start_timer(kRecheckInterval);
}

void LoopWaits::recheck(Doorbell& doorbell) {
  timer_set_ = false;
  rechecking_.drain([&](WakeKey key) { doorbell.changed().add(key); });
}

bool LoopWaits::poll(Doorbell& doorbell) {
  if (polled_count_ == 0) {
    doorbell.poll(false);
    return false;
  }
  auto now = Clock::now();
  for (const auto end = now + kPollPerTurn; !remove_notified(doorbell); now = Clock::now()) {
    if (now > poll_until_) return give_up_polling(doorbell);
    if (now > end) return false;
    arch::pause();
  }
  testing::note(testing::Path::kLoopPolled);
  const auto spent = std::chrono::duration_cast<microseconds>(now - poll_until_) + kPoll;
  earn(spent <= kFreePoll ? kEarnedByPoll : -std::min(spent, kPoll));
  return true;
}

bool LoopWaits::remove_notified(Doorbell& doorbell) {
  const size_t before = polled_count_;
  for (size_t i = before; i-- != 0;) {
    Wait& wait = *polled_[i];
    DWCAS_ASSERT(wait.mode_ == WaitMode::kPolling, "only a polling wait is polled");
    if (wait.waiters_->has(wait.caller_->id, WaitMode::kPolling)) continue;
    doorbell.changed().add(wait.key_);
    wait.stop_polling();
  }
  return polled_count_ != before;
}

// Each wait is registered as kAsync before it is unregistered as kPolling, so that no notification
// falls between the two.
bool LoopWaits::give_up_polling(Doorbell& doorbell) {
  earn(-kPoll);
  bool notified = false;
  while (polled_count_ != 0) {
    Wait& wait = *polled_[0];
    wait.stop_polling();
    wait.mode_ = WaitMode::kAsync;
    wait.waiters_->register_waiter(*wait.caller_, wait.mode_);
    if (wait.waiters_->unregister_waiter(wait.caller_->id, WaitMode::kPolling)) continue;
    doorbell.changed().add(wait.key_);
    notified = true;
  }
  return notified;
}

void LoopWaits::note_wake_up() {
  const auto since = std::exchange(registered_at_, {});
  if (since == Clock::time_point{}) return;
  const bool is_short = Clock::now() - since < kShortWait;
  short_waits_ = is_short ? std::min(short_waits_ + 1, kShortWaitsBeforePolling) : 0;
  if (is_short) earn(kEarnedByShortWait);
}

void LoopWaits::earn(microseconds time) {
  credit_ = std::min(credit_ + time, kMostCredit);
  in_credit_ = credit_ >= (in_credit_ ? kPoll : kMostCredit);
}

}  // namespace dwcas
