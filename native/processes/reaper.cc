#include "processes/reaper.h"

#include <new>
#include <thread>

namespace dwcas {
namespace {

using Clock = std::chrono::steady_clock;
using Lock = os::SharedFile::Lock;
using State = Roster::State;

// A thread that takes longer to leave the gate has been stopped, and the sweep is put off.
constexpr std::chrono::milliseconds kLongestWait{20};

}  // namespace

void Reaper::recover() {
  for (uint32_t id = 0; id < roster_.high_water.load(); ++id) reap_if_dead(id);
  if (!needs_sweep() || !file_.try_lock(kSweepLock, Lock::kExclusive)) return;
  if (needs_sweep()) sweep();
  file_.unlock(kSweepLock);
}

// The state changes last, so a reaper that dies leaves the seat for another.
void Reaper::reap_if_dead(uint32_t id) {
  Roster::Seat& seat = roster_.seats[id];
  if (id == caller_.id || seat.state.load() != State::kTaken ||
      !file_.try_lock(lock_of(id), Lock::kExclusive)) {
    return;
  }
  if (seat.state.load() == State::kTaken) {
    contents_.reap(caller_, id);
    seat.state.store(seat.is_inside() ? State::kQuarantined : State::kFree);
  }
  file_.unlock(lock_of(id));
}

bool Reaper::needs_sweep() {
  if (roster_.sweep.load() != 0) return true;
  if (roster_.seats[stuck_id_].lingers(stuck_passes_)) return false;
  for (uint32_t id = 0; id < roster_.high_water.load(); ++id) {
    if (roster_.seats[id].state.load() == State::kQuarantined) return true;
  }
  return false;
}

void Reaper::sweep() {
  // In a process that has not touched the pages yet, faults would be most of the others' wait.
  if (roster_.sweep.load() == 0) file_.warm();
  // After a sweeper that died as it wrote, nobody has come in, and nobody may until one ends.
  word_ = roster_.sweep.load();
  const bool resumed = word_ % Roster::kBeat == Roster::kWriting;
  if (!resumed) roster_.sweep.store(word_ = Roster::kMarking);
  bool swept = false;
  try {
    swept = (resumed || wait_for_all_to_leave()) && contents_.sweep(caller_, *this);
  } catch (const std::bad_alloc&) {
  }
  if (!swept) {
    if (word_ % Roster::kBeat == Roster::kMarking) advance(0);
    return;
  }
  testing::note(testing::Path::kSweep);
  for (uint32_t id = 0; id < roster_.high_water.load(); ++id) {
    Roster::Seat& seat = roster_.seats[id];
    if (seat.state.load() != State::kQuarantined) continue;
    if (seat.is_inside()) seat.passes.fetch_add(1);
    seat.state.store(State::kFree);
  }
  roster_.sweep.store(0);
  contents_.wake_all(caller_);
}

bool Reaper::wait_for_all_to_leave() {
  const auto deadline = Clock::now() + kLongestWait;
  for (uint32_t id = 0; id < roster_.high_water.load(); ++id) {
    const Roster::Seat& seat = roster_.seats[id];
    const uint32_t passes = seat.passes.load();
    // Whoever enters after this has seen the gate closed.
    while (seat.lingers(passes)) {
      if (!beat()) return false;
      if (Clock::now() > deadline) {
        stuck_id_ = id;
        stuck_passes_ = passes;
        return false;
      }
      reap_if_dead(id);
      std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
  }
  return true;
}

bool Reaper::begin_writing() { return advance(word_ - word_ % Roster::kBeat + Roster::kWriting); }

bool Reaper::beat() { return advance(word_ + Roster::kBeat); }

bool Reaper::advance(uint64_t next) {
  uint64_t expected = word_;
  if (!roster_.sweep.compare_exchange_strong(expected, next)) return false;
  word_ = next;
  return true;
}

}  // namespace dwcas
