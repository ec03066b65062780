// The waiter's side of sync/wait_set.h. JavaScript makes each try itself, between these calls, so a
// thread that is terminated while it sleeps wakes up with nothing in its hands.
#include <algorithm>
#include <bit>
#include <chrono>

#include "calls/call.h"

namespace dwcas {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::nanoseconds;

// A thread that tries again at once takes the cache line from the other end for every item. So
// after a miss it stays away for a time that grows with the run of items before it: a stream moves
// in bursts, while a lone request is still answered promptly.
constexpr nanoseconds kAwayPerItem{150};
constexpr uint64_t kLongestRun = 128;
// An event loop stays away too, before it asks to be woken, but only after a run this long.
constexpr uint64_t kStreamingRun = 12;

// Before it sleeps, a blocked thread spins for about what a sleep and a wake-up would cost. It
// never yields: beside a busy thread that gives away a whole time slice, whereas a sleeper is run
// as soon as it is woken.
constexpr nanoseconds kSpin{25'000};

Side side_of(const Call& call) { return call.has_mode(kModeGiving) ? Side::kGive : Side::kTake; }

// A producer may also stay away while the consumers work through a part of the backlog.
uint64_t take_run(const Call& call, WaitingMember& member) {
  const uint64_t moved = member.moved();
  const uint64_t run = moved - std::exchange(member.moved_at_last_miss, moved);
  const bool backlog = run != 0 && run < kLongestRun && side_of(call) == Side::kGive;
  return std::min(backlog ? std::max(run, member.size() / 8) : run, kLongestRun);
}

void stay_away(uint64_t run) {
  for (const auto end = Clock::now() + kAwayPerItem * run; Clock::now() < end;) arch::pause();
}

// The Count word is how many of the thread's takes are waiting.
Status expect(const Call& call, WaitingMember& member) {
  return side_of(call) == Side::kTake ? member.expect(call[Word::kCount]) : Status::kOk;
}

// kOk if the thread will be woken, kDeclined if it must try again first.
Status arm(Call& call, WaitingMember& member) {
  const Status status = expect(call, member);
  if (status != Status::kOk) return status;
  if (const uint64_t run = take_run(call, member); run >= kStreamingRun) {
    stay_away(run);
    return Status::kDeclined;
  }
  const bool enlisted = member.waiters(side_of(call)).enlist(member.caller(), WaitMode::kAsync);
  return enlisted ? Status::kDeclined : Status::kOk;
}

void stop_blocking(WaitingMember& member) {
  if (auto* waiters = std::exchange(member.blocked_in, nullptr)) waiters->leave(member.caller());
}

void sleep(const Call& call, WaitingMember& member) {
  const auto left = std::bit_cast<double>(call.client.exchange.values[0]);
  const std::chrono::duration<double, std::milli> limit(left > 0 ? std::min(left, 1e9) : 0);
  const uint32_t id = member.caller().id;
  ThreadTable::instance().sleep(id, std::chrono::ceil<nanoseconds>(limit));
  std::exchange(member.blocked_in, nullptr)->strike(id, WaitMode::kBlocked);
}

// What a blocked thread does after a try has failed.
Status block(Call& call, WaitingMember& member) {
  if (const Status status = expect(call, member); status != Status::kOk) return status;
  const auto now = Clock::now();
  if (!member.blocked_since) member.blocked_since = now;
  WaitSet<Machine>& waiters = member.waiters(side_of(call));
  if (now - *member.blocked_since < kSpin) {
    stay_away(std::max<uint64_t>(take_run(call, member), 4) - 3);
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
  member.blocked_since.reset();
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
