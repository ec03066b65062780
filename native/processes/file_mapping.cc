#include "processes/file_mapping.h"

#include <thread>

namespace dwcas {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;
using Clock = std::chrono::steady_clock;
using Lock = os::SharedFile::Lock;
using State = ParticipantTable::State;

static_assert(2 * kMaxParticipants <= os::SharedFile::kSignals);

// Another process may die or stop between a push and its wake-up, so no sleep is longer than this.
constexpr milliseconds kSlice{50};
// A sweeper that gives no heartbeat for this long is taken to be stopped, and its sweep is called
// off.
constexpr milliseconds kHeartbeatTimeout{30};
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

FileMapping::~FileMapping() {
  if (id_ == kMaxParticipants) return;
  if (file_->is_whole()) {
    recovery_->reap({id_, this}, id_);
    participants_->records[id_].state.store(State::kFree);
  }
  // Unlock explicitly. Closing the file would keep the lock while a child process that is starting
  // still shares the description.
  file_->unlock(Reaper::lock_of(id_));
}

Failure FileMapping::open(const std::string& path, const Description& wanted, bool create,
                          const Plan& plan) {
  return storage_.open(path, wanted, create,
                       [&](os::SharedFile& file, const Description& found, bool fresh) {
                         recovery_ = plan(found);
                         if (!recovery_)
                           return os::FileError{os::FileError::Kind::kRefused,
                                                "It holds nothing that can be shared"};
                         return map_layout(file, fresh);
                       });
}

os::FileError FileMapping::map_layout(os::SharedFile& file, bool fresh) {
  file_ = &file;
  Arena measured(kMaxParticipants);
  measured.header<ParticipantTable>();
  recovery_->carve(measured);
  std::byte* start = nullptr;
  if (auto error = file.map(measured.measured_bytes(), description().token, fresh, start))
    return error;
  Arena arena(measured, start, *this, fresh ? Arena::Contents::kZeroes : Arena::Contents::kBuilt);
  participants_ = arena.header<ParticipantTable>();
  recovery_->carve(arena);
  if (arena.failed()) return {os::FileError::Kind::kNoSpace, "No space left on device"};
  count_with(participants_->high_water);
  if (participants_->high_water.load() <= kMaxParticipants) return {};
  return {os::FileError::Kind::kRefused, "It is damaged"};
}

bool FileMapping::claim_id() {
  for (uint32_t id = 0; id < kMaxParticipants && id_ == kMaxParticipants; ++id) {
    if (try_claim(id)) id_ = id;
  }
  if (id_ == kMaxParticipants) return false;
  place_gate(*participants_, id_);
  reaper_.emplace(*file_, *participants_, *recovery_, Caller{id_, this});
  recover();
  return true;
}

bool FileMapping::try_claim(uint32_t id) {
  std::atomic<State>& state = participants_->records[id].state;
  if (state.load() != State::kFree || !file_->try_lock(Reaper::lock_of(id), Lock::kExclusive))
    return false;
  if (state.load() != State::kFree) {
    file_->unlock(Reaper::lock_of(id));
    return false;
  }
  for (uint32_t used = participants_->high_water.load(); used <= id;) {
    if (participants_->high_water.compare_exchange_strong(used, id + 1)) break;
  }
  state.store(State::kTaken);
  return true;
}

void FileMapping::recover() {
  const std::unique_lock lock(recovering_, std::try_to_lock);
  if (lock && file_->is_whole()) reaper_->recover();
}

void FileMapping::drop_stalled_waiters() {
  const std::unique_lock lock(recovering_, std::try_to_lock);
  if (lock && file_->is_whole()) recovery_->drop_stalled_waiters({id_, this});
}

void FileMapping::wake(uint32_t id, WaitMode mode) {
  if (mode == WaitMode::kBlocked) {
    participants_->records[id].parker.signal(Signal{*file_, id});
  } else {
    participants_->records[id].forwarder_parker.signal(Signal{*file_, kMaxParticipants + id});
  }
}

void FileMapping::sleep(uint32_t id, std::chrono::nanoseconds limit) {
  participants_->records[id].parker.wait(std::min<std::chrono::nanoseconds>(limit, kSlice),
                                         Signal{*file_, id});
}

void FileMapping::park_forwarder() {
  participants_->records[id_].forwarder_parker.wait(std::chrono::hours(1),
                                                    Signal{*file_, kMaxParticipants + id_});
}

void FileMapping::force_wake_forwarder() {
  participants_->records[id_].forwarder_parker.force_wake(Signal{*file_, kMaxParticipants + id_});
}

bool FileMapping::commit(void* start, size_t bytes) {
  return !testing::refuses_commit() && file_->commit(start, bytes);
}

// Reading a punched tmpfs page allocates it, and raises SIGBUS if tmpfs is full. So wait for
// current readers first. A sweeper reads from outside the gate, so hold its lock too.
void FileMapping::discard(void* start, size_t bytes) {
  const std::unique_lock lock(recovering_, std::try_to_lock);
  if (!lock || !file_->try_lock(Reaper::kSweepLock, Lock::kShared)) return;
  if (wait_for_readers()) file_->discard(start, bytes);
  file_->unlock(Reaper::kSweepLock);
}

bool FileMapping::wait_for_readers() {
  const auto deadline = Clock::now() + kLongestRead;
  for (uint32_t id = 0; id < high_water(); ++id) {
    const ParticipantTable::Record& record = participants_->records[id];
    const uint32_t crossings = record.crossings.load();
    while (id != id_ && record.is_still_inside(crossings)) {
      if (Clock::now() > deadline) return false;
      std::this_thread::sleep_for(microseconds(20));
    }
  }
  return true;
}

void FileMapping::wait_for_sweep() {
  uint64_t last = 0;
  auto last_heartbeat = Clock::now();
  for (uint32_t sleeps = 1;; ++sleeps) {
    uint64_t word = participants_->sweep.load();
    if (word == 0) return;
    if (std::exchange(last, word) != word) last_heartbeat = Clock::now();
    if (word % ParticipantTable::kHeartbeat == ParticipantTable::kMarking &&
        Clock::now() - last_heartbeat > kHeartbeatTimeout) {
      participants_->sweep.compare_exchange_strong(word, 0);
    }
    if (sleeps % 16 == 0) recover();  // The sweeper may have died.
    std::this_thread::sleep_for(microseconds(200));
  }
}

}  // namespace dwcas
