#include "threads/thread_table.h"

#include <algorithm>

namespace dwcas {
namespace {

using std::chrono::milliseconds;
using Clock = std::chrono::steady_clock;

// Node cannot stop a thread during a native call, so no sleep is longer than a slice.
// Slices would hide a lost wake-up, so in a build for testing each lasts an hour.
constexpr milliseconds kLongSlice{testing::kEnabled ? 3'600'000 : 250};
constexpr milliseconds kShortSlice{4};
constexpr milliseconds kShortSlicesFor{100};

}  // namespace

ThreadTable& ThreadTable::instance() {
  // Never destroyed: workers may still be running while the process exits.
  static auto* const table = new ThreadTable;
  return *table;
}

std::optional<uint32_t> ThreadTable::enter() {
  const std::lock_guard lock(mutex_);
  for (uint32_t id = 0; id < kMaxThreads; ++id) {
    if (records_[id].taken) continue;
    records_[id].taken = true;
    high_water_.store(std::max(high_water_.load(), id + 1));
    return id;
  }
  return std::nullopt;
}

void ThreadTable::install(uint32_t id, Doorbell& doorbell) {
  records_[id].doorbell.store(&doorbell);
}

void ThreadTable::exit(uint32_t id) {
  Record& record = records_[id];
  record.doorbell.store(nullptr);
  // The ending thread waits so that those who wake it never have to.
  while (record.ringing.load() != 0) os::yield();
  const std::lock_guard lock(mutex_);
  record.taken = false;
}

void ThreadTable::sleep(uint32_t id, std::chrono::nanoseconds limit) {
  const std::chrono::nanoseconds slice =
      Clock::now() < short_sleeps_until_.load() ? kShortSlice : kLongSlice;
  records_[id].parker.wait(std::min(limit, slice));
}

void ThreadTable::shorten_sleeps() {
  const auto now = Clock::now();
  if (short_sleeps_until_.exchange(now + kShortSlicesFor) > now) return;
  for (uint32_t id = 0; id < high_water_.load(); ++id) records_[id].parker.signal();
}

void ThreadTable::wake_loop(uint32_t id, WakeKey key) {
  Record& record = records_[id];
  testing::note(testing::Path::kLoopWoken);
  record.ringing.fetch_add(1);
  if (Doorbell* doorbell = record.doorbell.load()) {
    doorbell->changed().add(key);
    doorbell->ring();
  }
  record.ringing.fetch_sub(1);
}

}  // namespace dwcas
