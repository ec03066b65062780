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

Status expect(const Call& call, WaitingMember& member, uint32_t takes) {
  return side_of(call) == Side::kTake ? member.expect(takes) : Status::kOk;
}

WaitingMember* waiting_member(const Call& call, uint32_t slot) {
  Member* member = call.client.members.find(slot);
  return member == nullptr ? nullptr : member->waiting();
}

// kOk if the thread will be woken, kDeclined if it must try again first.
Status arm(Call& call, WaitingMember& member) {
  const Status status = expect(call, member, call[Word::kCount]);
  if (status != Status::kOk) return status;
  if (const uint64_t run = take_run(call, member); run >= kStreamingRun) {
    stay_away(run);
    return Status::kDeclined;
  }
  if (!member.wakeups.expect_async()) return Status::kOutOfMemory;
  const Side side = side_of(call);
  ThreadState& thread = call.client.thread;
  const bool registered = thread.loop_waits().register_waiter(
      thread.doorbell(), member.loop_waits[static_cast<size_t>(side)], member.waiters(side),
      member.caller(), member.moved(), side == Side::kTake && member.is(Family::kContainer));
  return registered ? Status::kDeclined : Status::kOk;
}

// One of the objects that a blocked thread waits on.
struct Source {
  uint32_t slot;
  uint32_t takes;
};

void sleep(const Call& call, Wakeups& wakeups, uint32_t id) {
  const auto left = std::bit_cast<double>(call.client.exchange.values[0]);
  const std::chrono::duration<double, std::milli> limit(left > 0 ? std::min(left, 1e9) : 0);
  wakeups.sleep(id, std::chrono::ceil<nanoseconds>(limit));
}

// Registers the thread with every source, or sleeps if it has done that already. A thread can sleep
// in only one place, so among several sources those of other processes reach it as they do its
// loop.
Status register_or_sleep(const Call& call, std::span<const Source> sources) {
  bool ready = true;
  for (const Source& source : sources) {
    WaitingMember& member = *waiting_member(call, source.slot);
    const bool direct = sources.size() == 1 || member.wakeups.is_in_process();
    if (!direct && !member.wakeups.expect_async()) return Status::kOutOfMemory;
    const WaitMode mode = direct ? WaitMode::kBlocked : WaitMode::kAsync;
    ready = member.sleeper.prepare(member.waiters(side_of(call)), member.caller(), mode) && ready;
  }
  if (!ready) return Status::kOk;
  if (WaitingMember& first = *waiting_member(call, sources[0].slot); sources.size() == 1) {
    sleep(call, first.wakeups, first.caller().id);
  } else {
    sleep(call, ThreadTable::instance(), call.client.thread.id());
  }
  for (const Source& source : sources) {
    WaitingMember& member = *waiting_member(call, source.slot);
    member.sleeper.wake_up(member.caller());
  }
  return Status::kOk;
}

// What a blocked thread does after a try has failed. Count sources are in the inbox.
Status block(Call& call) {
  const size_t count = call[Word::kCount];
  if (count == 0 || count > kBoxBytes / sizeof(Source)) return Status::kInvalid;
  const std::span sources(reinterpret_cast<const Source*>(call.client.exchange.inbox.data()),
                          count);
  for (const Source& source : sources) {
    WaitingMember* member = waiting_member(call, source.slot);
    const Status status =
        member == nullptr ? Status::kInvalid : expect(call, *member, source.takes);
    if (status != Status::kOk) return status;
  }
  WaitingMember& first = *waiting_member(call, sources[0].slot);
  const auto now = Clock::now();
  if (!first.blocked_since) first.blocked_since = now;
  if (now - *first.blocked_since >= kSpin) return register_or_sleep(call, sources);
  stay_away(std::max<uint64_t>(take_run(call, first), 4) - 3);
  return Status::kOk;
}

Status stop_waiting(Call& call, WaitingMember& member) {
  member.blocked_since.reset();
  member.sleeper.stop(member.caller(), call.has_mode(kModeServed));
  if (side_of(call) == Side::kGive) member.stop_giving();
  return expect(call, member, call[Word::kCount]);
}

Status withdraw(Call& call, WaitingMember& member) {
  return member.withdraw(call[Word::kCount]) ? Status::kOk : Status::kDeclined;
}

template <Status (*Function)(Call&, WaitingMember&)>
Status on_waiting_member(Call& call) {
  WaitingMember* member = waiting_member(call, call[Word::kSlot]);
  return member == nullptr ? Status::kInvalid : Function(call, *member);
}

Status listen(Call& call) {
  call.client.thread.set_waiting(call.client, call[Word::kCount] != 0, call[Word::kMode] != 0);
  return Status::kOk;
}

// These two stand in for Node's own, which test runners replace.
Status ring_own_doorbell(Call& call) {
  call.client.thread.doorbell().ring();
  return Status::kOk;
}

Status now(Call& call) {
  const std::chrono::duration<double, std::milli> time = Clock::now().time_since_epoch();
  call.client.exchange.values[3] = std::bit_cast<uint64_t>(time.count());
  return Status::kOk;
}

}  // namespace

void export_wait_calls(Exports& exports) {
  exports.hot<on_waiting_member<arm>>("arm");
  exports.hot<block>("block");
  exports.hot<on_waiting_member<stop_waiting>>("stopWaiting");
  exports.hot<on_waiting_member<withdraw>>("withdraw");
  exports.hot<listen>("listen");
  exports.hot<ring_own_doorbell>("ringOwnDoorbell");
  exports.hot<now>("now");
}

}  // namespace dwcas
