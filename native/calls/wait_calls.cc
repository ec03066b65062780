// The waiter's side of sync/wait_set.h. JavaScript makes each try itself, between these calls, so a
// thread that is terminated while it sleeps has taken nothing.
#include <algorithm>
#include <chrono>
#include <limits>

#include "calls/dispatch.h"
#include "objects/waiter.h"

namespace dwcas {
namespace {

using WaitClock = std::chrono::steady_clock;
using std::chrono::nanoseconds;

// A thread that tries again at once takes the cache line from the other end for every item. So
// after a miss it backs off for a time that grows with the run of items before it: a stream moves
// in bursts, while a lone request is still answered promptly.
constexpr nanoseconds kBackOffPerItem{150};
constexpr uint64_t kLongestRun = 128;
// An event loop backs off too, before it asks to be woken, but only after a run this long.
constexpr uint64_t kStreamingRun = 12;

// Before it sleeps, a blocked thread spins for about what a sleep and a wake-up would cost. It
// never yields: beside a busy thread that gives away a whole time slice, whereas a sleeper is run
// as soon as it is woken.
constexpr nanoseconds kSpin{25'000};

// How many items the thread has moved since its last miss. A producer counts a part of the backlog
// too, so that it backs off while the consumers work through that.
uint64_t take_run(Waiter& waiter, Side side) {
  const uint64_t moved = waiter.moved();
  const uint64_t run = moved - std::exchange(waiter.moved_at_last_miss, moved);
  const bool backlog = run != 0 && run < kLongestRun && side == Side::kGive;
  return std::min(backlog ? std::max(run, waiter.backlog() / 8) : run, kLongestRun);
}

void back_off(uint64_t run) {
  const auto end = WaitClock::now() + kBackOffPerItem * run;
  while (WaitClock::now() < end) arch::pause();
}

Status expect(Waiter& waiter, Side side, uint32_t takes) {
  return side == Side::kTake ? waiter.expect(takes) : Status::kOk;
}

// How long the thread may sleep if nobody wakes it.
double milliseconds_until_retry(Waiter& waiter, Side side) {
  const uint64_t time = waiter.retry_time(side);
  if (time == 0) return std::numeric_limits<double>::infinity();
  return static_cast<double>(time - std::min(time, Machine::now())) / 1000;
}

// One of the objects that a blocked thread waits on.
struct Source {
  uint32_t slot;
  uint32_t takes;
};

// Registers the thread with every source, or sleeps if it has done that already. A thread can sleep
// in only one place. So among several sources, one in a shared file registers as an event loop
// would, and its wake-up is forwarded to the thread's sleep in the ThreadTable.
Status register_or_sleep(const Client& client, std::span<const Source> sources, Side side,
                         double milliseconds) {
  bool ready = true;
  for (const Source& source : sources) {
    Waiter& waiter = *client.members.find<Waiter>(source.slot);
    const bool direct = sources.size() == 1 || waiter.wakeups.is_in_process();
    if (!direct && !waiter.wakeups.expect_async()) return Status::kOutOfMemory;
    const WaitMode mode = direct ? WaitMode::kBlocked : WaitMode::kAsync;
    ready = waiter.sleeper.prepare(waiter.waiters(side), waiter.caller(), mode) && ready;
    milliseconds = std::min(milliseconds, milliseconds_until_retry(waiter, side));
  }
  if (!ready) return Status::kOk;
  const auto limit = std::chrono::ceil<nanoseconds>(std::chrono::duration<double, std::milli>(
      milliseconds > 0 ? std::min(milliseconds, 1e9) : 0));
  if (Waiter& first = *client.members.find<Waiter>(sources[0].slot); sources.size() == 1) {
    first.wakeups.sleep(first.caller().id, limit);
  } else {
    ThreadTable::instance().sleep(client.thread.id(), limit);
  }
  for (const Source& source : sources) {
    Waiter& waiter = *client.members.find<Waiter>(source.slot);
    waiter.sleeper.wake_up(waiter.caller());
  }
  return Status::kOk;
}

}  // namespace

Status calls::Arm::run(Call& call, Waiter& waiter) {
  if (const Status status = expect(waiter, side, takes); status != Status::kOk) return status;
  if (const uint64_t run = take_run(waiter, side); run >= kStreamingRun) {
    back_off(run);
    return Status::kTryAgain;
  }
  if (!waiter.wakeups.expect_async()) return Status::kOutOfMemory;
  ThreadState& thread = call.client.thread;
  const bool newly_registered = thread.loop_waits().register_waiter(
      thread.doorbell(), waiter.loop_waits[side.number], waiter.waiters(side), waiter.caller(),
      waiter.moved(), side == Side::kTake && waiter.counts_takes());
  result.retry_after = milliseconds_until_retry(waiter, side);
  // A change that came before the registration has woken nobody.
  return newly_registered ? Status::kTryAgain : Status::kOk;
}

Status calls::Block::run(Call& call, const DataOperand& data) {
  const std::span sources(reinterpret_cast<const Source*>(data.bytes.data()),
                          data.bytes.size() / sizeof(Source));
  if (sources.empty()) return Status::kInvalid;
  for (const Source& source : sources) {
    Waiter* waiter = call.client.members.find<Waiter>(source.slot);
    if (waiter == nullptr) return Status::kDisposed;
    if (const Status status = expect(*waiter, side, source.takes); status != Status::kOk) {
      return status;
    }
  }
  Waiter& first = *call.client.members.find<Waiter>(sources[0].slot);
  const auto now = WaitClock::now();
  if (!first.blocked_since) first.blocked_since = now;
  if (now - *first.blocked_since >= kSpin) {
    return register_or_sleep(call.client, sources, side, milliseconds);
  }
  back_off(std::max<uint64_t>(take_run(first, side), 4) - 3);
  return Status::kOk;
}

Status calls::StopWaiting::run(Call& /*call*/, Waiter& waiter) {
  waiter.blocked_since.reset();
  waiter.sleeper.stop(waiter.caller(), served);
  if (side == Side::kGive) waiter.stop_giving();
  return expect(waiter, side, takes);
}

Status calls::Withdraw::run(Call& /*call*/, Waiter& waiter) {
  return waiter.withdraw(position) ? Status::kOk : Status::kTooLate;
}

Status calls::Listen::run(Call& call) {
  call.client.thread.set_listening(call.client, listening, keep_alive);
  return Status::kOk;
}

Status calls::RingOwnDoorbell::run(Call& call) {
  call.client.thread.doorbell().ring();
  return Status::kOk;
}

Status calls::Now::run(Call& /*call*/) {
  const std::chrono::duration<double, std::milli> time = WaitClock::now().time_since_epoch();
  result.milliseconds = time.count();
  return Status::kOk;
}

void export_waits(const Exports& exports) { exports.add(calls::Waits{}); }

}  // namespace dwcas
