#include "processes/presence.h"

#include <thread>

namespace dwcas {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;
using Clock = std::chrono::steady_clock;
using Lock = os::SharedFile::Lock;
using State = Roster::State;

static_assert(2 * kSeats <= os::SharedFile::kSignals);

// Another process may die or stop between a push and its wake-up, so no sleep is longer than this.
constexpr milliseconds kSlice{50};
// A sweeper that shows no sign of life for so long has been stopped.
constexpr milliseconds kLongestSilence{30};
constexpr milliseconds kLongestRead{10};

// What a Parker sleeps with.
struct Signal {
  os::SharedFile& file;
  uint32_t number;

  void sleep(std::atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds limit) const {
    file.sleep(number, word, expected, limit);
  }

  void wake(std::atomic<uint32_t>& word) const { file.wake(number, word); }
};

}  // namespace

Presence::~Presence() {
  if (id_ == kSeats) return;
  if (file_->is_whole()) {
    contents_->reap({id_, this}, id_);
    roster_->seats[id_].state.store(State::kFree);
  }
  // Closing would not do, while a child process that is starting still shares the description.
  file_->unlock(Reaper::lock_of(id_));
}

Failure Presence::open(const std::string& path, const Description& wanted, bool create,
                       const Plan& plan) {
  return storage_.open(path, wanted, create,
                       [&](os::SharedFile& file, const Description& found, bool fresh) {
                         contents_ = plan(found);
                         if (!contents_)
                           return os::FileError{os::FileError::Kind::kRefused,
                                                "It holds nothing that can be shared"};
                         return furnish(file, fresh);
                       });
}

os::FileError Presence::furnish(os::SharedFile& file, bool fresh) {
  file_ = &file;
  Arena measured(kSeats);
  measured.header<Roster>();
  contents_->carve(measured);
  std::byte* start = nullptr;
  if (auto error = file.map(measured.measured_bytes(), description().token, fresh, start))
    return error;
  Arena arena(measured, start, *this, fresh ? Arena::Contents::kZeroes : Arena::Contents::kBuilt);
  roster_ = arena.header<Roster>();
  contents_->carve(arena);
  if (arena.failed()) return {os::FileError::Kind::kNoSpace, "No space left on device"};
  count_with(roster_->high_water);
  if (roster_->high_water.load() <= kSeats) return {};
  return {os::FileError::Kind::kRefused, "It is damaged"};
}

bool Presence::take_seat() {
  for (uint32_t id = 0; id < kSeats && id_ == kSeats; ++id) {
    if (try_seat(id)) id_ = id;
  }
  if (id_ == kSeats) return false;
  place_gate(*roster_, id_);
  reaper_.emplace(*file_, *roster_, *contents_, Caller{id_, this});
  recover();
  return true;
}

bool Presence::try_seat(uint32_t id) {
  std::atomic<State>& state = roster_->seats[id].state;
  if (state.load() != State::kFree || !file_->try_lock(Reaper::lock_of(id), Lock::kExclusive))
    return false;
  if (state.load() != State::kFree) {
    file_->unlock(Reaper::lock_of(id));
    return false;
  }
  for (uint32_t used = roster_->high_water.load(); used <= id;) {
    if (roster_->high_water.compare_exchange_strong(used, id + 1)) break;
  }
  state.store(State::kTaken);
  return true;
}

void Presence::recover() {
  const std::unique_lock lock(recovering_, std::try_to_lock);
  if (lock && file_->is_whole()) reaper_->recover();
}

void Presence::tend() {
  const std::unique_lock lock(recovering_, std::try_to_lock);
  if (lock && file_->is_whole()) contents_->tend({id_, this});
}

void Presence::wake(uint32_t id, WaitMode mode) {
  if (mode == WaitMode::kBlocked) {
    roster_->seats[id].parker.signal(Signal{*file_, id});
  } else {
    roster_->seats[id].bell.signal(Signal{*file_, kSeats + id});
  }
}

void Presence::sleep(uint32_t id, std::chrono::nanoseconds limit) {
  roster_->seats[id].parker.wait(std::min<std::chrono::nanoseconds>(limit, kSlice),
                                 Signal{*file_, id});
}

void Presence::wait_for_bell() {
  roster_->seats[id_].bell.wait(std::chrono::hours(1), Signal{*file_, kSeats + id_});
}

void Presence::nudge_bell() { roster_->seats[id_].bell.nudge(Signal{*file_, kSeats + id_}); }

bool Presence::commit(void* start, size_t bytes) {
  return !testing::refuses_commit() && file_->commit(start, bytes);
}

// A stale reader of a hole would need a page, and die if the file system had none. A sweeper reads
// from outside the gate, so its lock is needed too.
void Presence::discard(void* start, size_t bytes) {
  const std::unique_lock lock(recovering_, std::try_to_lock);
  if (!lock || !file_->try_lock(Reaper::kSweepLock, Lock::kShared)) return;
  if (outwait_readers()) file_->discard(start, bytes);
  file_->unlock(Reaper::kSweepLock);
}

bool Presence::outwait_readers() {
  const auto deadline = Clock::now() + kLongestRead;
  for (uint32_t id = 0; id < high_water(); ++id) {
    const Roster::Seat& seat = roster_->seats[id];
    const uint32_t passes = seat.passes.load();
    while (id != id_ && seat.lingers(passes)) {
      if (Clock::now() > deadline) return false;
      std::this_thread::sleep_for(microseconds(20));
    }
  }
  return true;
}

void Presence::wait_for_sweep() {
  uint64_t last = 0;
  auto heard = Clock::now();
  for (uint32_t naps = 1;; ++naps) {
    uint64_t word = roster_->sweep.load();
    if (word == 0) return;
    if (std::exchange(last, word) != word) heard = Clock::now();
    if (word % Roster::kBeat == Roster::kMarking && Clock::now() - heard > kLongestSilence) {
      roster_->sweep.compare_exchange_strong(word, 0);
    }
    if (naps % 16 == 0) recover();  // The sweeper may have died.
    std::this_thread::sleep_for(microseconds(200));
  }
}

}  // namespace dwcas
