#include "processes/file_mapping.h"

#include <thread>

namespace dwcas {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;
using Clock = std::chrono::steady_clock;
using Lock = os::SharedFile::Lock;
using State = ParticipantTable::State;

static_assert(kMaxParticipants <= os::SharedFile::kSignals);

// Another process may die or stop between a push and its wake-up, so no sleep is longer than this.
constexpr milliseconds kSlice{50};

// A sweeper that gives no heartbeat for this long is taken to be stopped, and its sweep is called
// off. One that comes back and starts again was only paused, as it is under a CPU quota. So each
// time, the next sweep gets four times as long.
constexpr milliseconds kHeartbeatTimeout{30};
constexpr uint32_t kMostTimeoutIncreases = 3;
// A longer gap between two looks means that the waiting thread was paused too.
constexpr milliseconds kLongestGap{16};

// A thread that stays in one call for longer is taken to be stopped, and no memory is discarded.
constexpr milliseconds kLongestRead{100};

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
  per_thread_.clear();
  Arena measured(kMaxParticipants);
  measured.growing_array<ParticipantTable>(1);
  recovery_->carve(measured);
  std::byte* start = nullptr;
  if (auto error = file.map(measured.measured_bytes(), description().token, fresh, start))
    return error;
  Arena arena(measured, start, *this, fresh ? Arena::Contents::kZeroes : Arena::Contents::kBuilt);
  participants_ = arena.growing_array<ParticipantTable>(1);
  arena.commit(participants_, offsetof(ParticipantTable, records));
  commit_per_thread(participants_->records.data(), sizeof(ParticipantTable::Record), 0);
  recovery_->carve(arena);
  if (arena.failed()) return {os::FileError::Kind::kNoSpace, "No space left on device"};
  count_with(participants_->high_water);
  if (participants_->high_water.load() <= kMaxParticipants) return {};
  return {os::FileError::Kind::kRefused, "It is damaged"};
}

Failure FileMapping::claim_id(std::shared_ptr<RemoteDoorbells> doorbells) {
  doorbells_ = std::move(doorbells);
  for (uint32_t id = 0; id < kMaxParticipants && id_ == kMaxParticipants; ++id) {
    if (!commit_ids_up_to(id)) return {Status::kOutOfMemory, "No space left on device"};
    if (try_claim(id)) id_ = id;
  }
  if (id_ == kMaxParticipants) return {Status::kTooManyThreads, "object"};
  place_gate(*participants_, id_);
  reaper_.emplace(*file_, *participants_, *recovery_, Caller{id_, this});
  recover();
  return {};
}

// Nobody reads an id's part of a per-thread array until `high_water` is above that id.
bool FileMapping::commit_ids_up_to(uint32_t id) {
  if (id < high_water()) return true;
  for (const PerThreadArray& array : per_thread_) {
    if (!commit(array.start, (id + 1) * array.stride)) return false;
  }
  for (uint32_t used = high_water(); used <= id;) {
    if (participants_->high_water.compare_exchange_strong(used, id + 1)) break;
  }
  return true;
}

bool FileMapping::try_claim(uint32_t id) {
  ParticipantTable::Record& record = participants_->records[id];
  if (record.state.load() != State::kFree ||
      !file_->try_lock(Reaper::lock_of(id), Lock::kExclusive)) {
    return false;
  }
  if (record.state.load() != State::kFree) {
    file_->unlock(Reaper::lock_of(id));
    return false;
  }
  record.doorbell.store(doorbells_->address_for(key()));
  record.discarding.store(false);
  record.state.store(State::kTaken);
  return true;
}

void FileMapping::recover() {
  const std::unique_lock lock(recovering_, std::try_to_lock);
  if (lock && file_->is_whole()) reaper_->recover();
}

bool FileMapping::maintain(bool probing) {
  const std::unique_lock lock(recovering_, std::try_to_lock);
  if (!lock || !file_->is_whole()) return false;
  const bool found_death = probing && reaper_->recover();
  recovery_->drop_stalled_waiters({id_, this});
  return found_death;
}

void FileMapping::release_files() {
  storage_.release();
  doorbells_->release_file();
}

void FileMapping::wake(uint32_t id, WaitMode mode) {
  ParticipantTable::Record& record = participants_->records[id];
  if (mode == WaitMode::kBlocked) {
    record.parker.signal(FileSignal{*file_, id});
  } else {
    doorbells_->ring(record.doorbell.load());
  }
}

void FileMapping::sleep(uint32_t id, std::chrono::nanoseconds limit) {
  participants_->records[id].parker.wait(std::min<std::chrono::nanoseconds>(limit, kSlice),
                                         FileSignal{*file_, id});
}

bool FileMapping::commit(void* start, size_t bytes) {
  return !testing::refuses_commit() && file_->commit(start, bytes);
}

bool FileMapping::commit_per_thread(void* start, size_t stride, uint32_t /*threads*/) {
  per_thread_.push_back({static_cast<std::byte*>(start), stride});
  return true;
}

// Reading a punched tmpfs page allocates it, and raises SIGBUS if tmpfs is full. So wait for
// current readers first. A sweeper reads from outside the gate, so hold its lock too.
bool FileMapping::begin_discarding() {
  std::unique_lock lock(recovering_);
  if (!file_->try_lock(Reaper::kSweepLock, Lock::kShared)) return false;
  lock.release();
  participants_->records[id_].discarding.store(true);
  if (wait_for_readers()) return true;
  end_discarding();
  return false;
}

void FileMapping::discard(void* start, size_t bytes) { file_->discard(start, bytes); }

void FileMapping::end_discarding() {
  participants_->records[id_].discarding.store(false);
  file_->unlock(Reaper::kSweepLock);
  recovering_.unlock();
}

// A thread that is discarding reads no block, so two that trim at once do not wait for each other.
bool FileMapping::wait_for_readers() {
  if (stuck_reader_.is_still_inside(*participants_)) return false;
  const auto deadline = Clock::now() + kLongestRead;
  for (uint32_t id = 0; id < high_water(); ++id) {
    const ParticipantTable::Record& record = participants_->records[id];
    const uint32_t crossings = record.crossings.load();
    while (record.is_still_inside(crossings) && !record.discarding.load()) {
      if (Clock::now() > deadline) {
        stuck_reader_ = {id, crossings};
        return false;
      }
      std::this_thread::sleep_for(microseconds(20));
    }
  }
  return true;
}

void FileMapping::wait_for_sweep() {
  uint64_t last = 0;
  Clock::duration silence{};
  auto looked_at = Clock::now();
  for (uint32_t sleeps = 1;; ++sleeps) {
    uint64_t word = participants_->sweep.load();
    if (word == 0) return;
    const auto now = Clock::now();
    silence += std::min<Clock::duration>(now - std::exchange(looked_at, now), kLongestGap);
    if (std::exchange(last, word) != word) silence = {};
    const uint32_t increases = std::min(participants_->called_off.load(), kMostTimeoutIncreases);
    if (word % ParticipantTable::kHeartbeat == ParticipantTable::kMarking &&
        silence > kHeartbeatTimeout * (1U << 2 * increases) &&
        participants_->sweep.compare_exchange_strong(word, 0)) {
      testing::note(testing::Path::kSweepCalledOff);
      participants_->called_off.fetch_add(1);
    }
    if (sleeps % 16 == 0) recover();  // The sweeper may have died.
    std::this_thread::sleep_for(microseconds(200));
  }
}

}  // namespace dwcas
