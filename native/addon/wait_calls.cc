// The waiter's side of sync/wait_set.h. JavaScript makes each try itself, between these calls, so a
// thread that is terminated while it sleeps wakes up with nothing in its hands.
#include <algorithm>
#include <bit>
#include <chrono>

#include "addon/call.h"

namespace dwcas {
namespace {

// Node cannot stop a thread during a native call, so no sleep is longer than this.
constexpr double kSleepSliceMilliseconds = 100;

// Before it sleeps, a blocked thread spins for this many tries. It never yields: beside a busy
// thread that gives away a whole time slice, whereas a sleeper is run as soon as it is woken.
constexpr uint32_t kSpinRounds = 6;
// A microsecond or two. A thread that tries again sooner takes the cache line from the other end
// for every item.
constexpr uint32_t kPausesPerSpin = 96;

Side side_of(const Call& call) { return call.has_mode(kModeGiving) ? Side::kGive : Side::kTake; }

// The Count word is how many of the thread's takes are waiting.
Status expect(const Call& call, WaitingMember& member) {
  return side_of(call) == Side::kTake ? member.expect(call[Word::kCount]) : Status::kOk;
}

// kOk if the thread will be woken, kDeclined if it must try again first.
Status arm(Call& call, WaitingMember& member) {
  const Status status = expect(call, member);
  if (status != Status::kOk) return status;
  const bool enlisted = member.waiters(side_of(call)).enlist(member.caller(), WaitMode::kAsync);
  return enlisted ? Status::kDeclined : Status::kOk;
}

void stop_blocking(WaitingMember& member) {
  if (auto* waiters = std::exchange(member.blocked_in, nullptr)) waiters->leave(member.caller());
}

void sleep(const Call& call, WaitingMember& member) {
  const auto left = std::bit_cast<double>(call.client.exchange.values[0]);
  const std::chrono::duration<double, std::milli> slice(
      left > 0 ? std::min(left, kSleepSliceMilliseconds) : 0);
  const uint32_t id = member.caller().id;
  ThreadTable::instance().parker(id).wait(std::chrono::ceil<std::chrono::nanoseconds>(slice));
  std::exchange(member.blocked_in, nullptr)->strike(id, WaitMode::kBlocked);
}

// What a blocked thread does after its try number Round has failed.
Status block(Call& call, WaitingMember& member) {
  if (const Status status = expect(call, member); status != Status::kOk) return status;
  const uint32_t round = call[Word::kRound];
  WaitSet<Machine>& waiters = member.waiters(side_of(call));
  if (round < kSpinRounds) {
    for (uint32_t i = kPausesPerSpin; i != 0; --i) arch::pause();
  } else if (member.blocked_in == &waiters) {
    sleep(call, member);
  } else {
    stop_blocking(member);
    waiters.enlist(member.caller(), WaitMode::kBlocked);
    member.blocked_in = &waiters;
  }
  return Status::kOk;
}

Status stop_waiting(Call& call, WaitingMember& member) {
  stop_blocking(member);
  return expect(call, member);
}

Status withdraw(Call& call, WaitingMember& member) {
  return member.withdraw(call[Word::kCount]) ? Status::kOk : Status::kDeclined;
}

Status keep_alive(Call& call) {
  call.client.thread.set_waiting(call.client, call[Word::kCount] != 0);
  return Status::kOk;
}

template <Status (*Function)(Call&, WaitingMember&)>
Status on_waiting_member(Call& call) {
  Member* member = call.any_member();
  if (member == nullptr || !(member->is(Family::kContainer) || member->is(Family::kLock))) {
    return Status::kInvalid;
  }
  return Function(call, static_cast<WaitingMember&>(*member));
}

}  // namespace

void export_wait_calls(Exports& exports) {
  exports.hot<on_waiting_member<arm>>("arm");
  exports.hot<on_waiting_member<block>>("block");
  exports.hot<on_waiting_member<stop_waiting>>("stopWaiting");
  exports.hot<on_waiting_member<withdraw>>("withdraw");
  exports.hot<keep_alive>("keepAlive");
}

}  // namespace dwcas
