#include "processes/reaper.h"

#include <new>
#include <thread>

#include "base/assert.h"

namespace dwcas {
namespace {

using Clock = std::chrono::steady_clock;
using Lock = os::SharedFile::Lock;
using State = ParticipantTable::State;

// A thread that takes longer to leave the gate has been stopped, and the sweep is put off.
constexpr std::chrono::milliseconds kLongestWait{20};

}  // namespace

bool Reaper::recover() {
  bool reaped = false;
  for (uint32_t id = 0; id < participants_.high_water.load(); ++id) {
    reaped = reap_if_dead(id) || reaped;
  }
  // The dead may have taken an event loop out of a WaitSet, and not yet have rung its doorbell.
  for (uint32_t id = 0; reaped && id < participants_.high_water.load(); ++id) {
    if (participants_.records[id].state.load() == State::kTaken) {
      caller_.threads->wake(id, WaitMode::kAsync);
    }
  }
  if (needs_sweep() && file_.try_lock(kSweepLock, Lock::kExclusive)) {
    if (needs_sweep()) sweep();
    file_.unlock(kSweepLock);
  }
  return reaped;
}

// The state changes last, so a reaper that dies leaves the participant for another to reap.
bool Reaper::reap_if_dead(uint32_t id) {
  ParticipantTable::Record& record = participants_.records[id];
  if (id == caller_.id || record.state.load() != State::kTaken ||
      !file_.try_lock(lock_of(id), Lock::kExclusive)) {
    return false;
  }
  const bool dead = record.state.load() == State::kTaken;
  if (dead) {
    recovery_.reap(caller_, id);
    record.state.store(record.is_inside() ? State::kQuarantined : State::kFree);
  }
  file_.unlock(lock_of(id));
  return dead;
}

bool Reaper::needs_sweep() {
  if (participants_.sweep.load() != 0) return true;
  if (stuck_.is_still_inside(participants_)) return false;
  for (uint32_t id = 0; id < participants_.high_water.load(); ++id) {
    if (participants_.records[id].state.load() == State::kQuarantined) return true;
  }
  return false;
}

void Reaper::sweep() {
  // Take the page faults before closing the gate. In a process that has not touched the pages yet,
  // they would be most of the others' wait.
  if (participants_.sweep.load() == 0) file_.map_in_all();
  if (try_sweep()) recovery_.wake_all(caller_);
  // Every page that was touched counts in this process's RSS, by which a supervisor may restart it.
  file_.map_out_all();
}

bool Reaper::try_sweep() {
  // If a sweeper died in kWriting, no thread has entered since, and none may until a sweep ends.
  word_ = participants_.sweep.load();
  const bool resumed = word_ % ParticipantTable::kHeartbeat == ParticipantTable::kWriting;
  if (!resumed) participants_.sweep.store(word_ = ParticipantTable::kMarking);
  bool swept = false;
  try {
    swept = (resumed || wait_for_all_to_leave()) && recovery_.sweep(caller_, *this);
  } catch (const std::bad_alloc&) {
  }
  if (!swept) {
    if (word_ % ParticipantTable::kHeartbeat == ParticipantTable::kMarking) advance(0);
    return false;
  }
  DWCAS_ASSERT(word_ % ParticipantTable::kHeartbeat == ParticipantTable::kWriting,
               "a sweep succeeds only after begin_writing()");
  testing::note(testing::Path::kSweep);
  for (uint32_t id = 0; id < participants_.high_water.load(); ++id) {
    ParticipantTable::Record& record = participants_.records[id];
    if (record.state.load() != State::kQuarantined) continue;
    if (record.is_inside()) record.crossings.fetch_add(1);
    record.state.store(State::kFree);
  }
  participants_.called_off.store(0);
  participants_.sweep.store(0);
  return true;
}

bool Reaper::wait_for_all_to_leave() {
  const auto deadline = Clock::now() + kLongestWait;
  for (uint32_t id = 0; id < participants_.high_water.load(); ++id) {
    const ParticipantTable::Record& record = participants_.records[id];
    const uint32_t crossings = record.crossings.load();
    // Whoever enters after this has seen the gate closed.
    while (record.is_still_inside(crossings)) {
      if (!heartbeat()) return false;
      if (Clock::now() > deadline) {
        stuck_ = {id, crossings};
        return false;
      }
      reap_if_dead(id);
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
  }
  return true;
}

bool Reaper::begin_writing() {
  return advance(word_ - word_ % ParticipantTable::kHeartbeat + ParticipantTable::kWriting);
}

bool Reaper::heartbeat() { return advance(word_ + ParticipantTable::kHeartbeat); }

bool Reaper::advance(uint64_t next) {
  uint64_t expected = word_;
  if (!participants_.sweep.compare_exchange_strong(expected, next)) return false;
  word_ = next;
  return true;
}

}  // namespace dwcas
