#include "processes/doorbell_file.h"

#include "threads/helper_thread.h"
#include "threads/thread_table.h"

namespace dwcas {
namespace {

static_assert(kMaxDirectoryThreads <= os::SharedFile::kSignals);

// An address is the file's id, which is never 0, then 16 bits of doorbell and 16 of wake key.
constexpr unsigned kFileShift = 32;
constexpr unsigned kBellShift = 16;

uint32_t id_from(const std::string& token) {
  uint32_t id = 0;
  for (const char letter : token) id = id * 31 + static_cast<uint8_t>(letter);
  return id | 1;
}

}  // namespace

DoorbellFile::~DoorbellFile() {
  if (forwarder_.joinable()) {
    ending_.store(true);
    bells_[own_].parker.signal(FileSignal{*file_, own_});
    bells_[own_].parker.force_wake(FileSignal{*file_, own_});
    forwarder_.join();
  }
  if (own_ != kMaxDirectoryThreads) file_->unlock(Storage::kFirstFreeLock + own_);
}

Failure DoorbellFile::open(const std::string& path, const Description& wanted) {
  const auto map = [this](os::SharedFile& file, const Description& found, bool fresh) {
    std::byte* start = nullptr;
    os::FileError error = file.map(kMaxDirectoryThreads * sizeof(Bell), found.token, fresh, start);
    file_ = &file;
    bells_ = reinterpret_cast<Bell*>(start);
    file_id_ = id_from(found.token);
    return error;
  };
  const Failure failure = storage_.open(path, wanted, true, map);
  return failure ? failure : claim_bell();
}

Failure DoorbellFile::claim_bell() {
  for (uint32_t bell = 0; bell < kMaxDirectoryThreads; ++bell) {
    if (!file_->try_lock(Storage::kFirstFreeLock + bell, os::SharedFile::Lock::kExclusive))
      continue;
    own_ = bell;
    if (file_->commit(bells_ + bell, sizeof(Bell))) return {};
    return {Status::kOutOfMemory, "No space left on device"};
  }
  return {Status::kTooManyThreads, "directory"};
}

uint64_t DoorbellFile::address_for(WakeKey key) const {
  return uint64_t{file_id_} << kFileShift | own_ << kBellShift | key;
}

void DoorbellFile::ring(uint64_t address) {
  if (address >> kFileShift != file_id_) return;
  const auto bell = static_cast<uint32_t>(address) >> kBellShift;
  const auto key = static_cast<WakeKey>(address);
  if (bell >= kMaxDirectoryThreads || key >= kMaxWakeKeys) return;
  bells_[bell].changed.add(key);
  bells_[bell].parker.signal(FileSignal{*file_, bell});
}

bool DoorbellFile::start_forwarding() {
  return forwarder_.joinable() || start_helper(forwarder_, [this] { forward(); });
}

void DoorbellFile::repair_signal() {
  Parker<Machine>& parker = bells_[own_].parker;
  if (file_->is_whole() && parker.is_signalled()) parker.force_wake(FileSignal{*file_, own_});
}

void DoorbellFile::forward() {
  ThreadTable& threads = ThreadTable::instance();
  Bell& bell = bells_[own_];
  while (!ending_.load()) {
    bell.parker.wait(std::chrono::hours(1), FileSignal{*file_, own_});
    bell.changed.drain([&](WakeKey key) { threads.wake_loop(thread_, key); });
    // A thread that blocks in a select sleeps in the ThreadTable.
    threads.unpark(thread_);
  }
}

}  // namespace dwcas
