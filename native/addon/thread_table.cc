#include "addon/thread_table.h"

#include <algorithm>

namespace dwcas {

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
    set_high_water(std::max(high_water(), id + 1));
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

void ThreadTable::wake(uint32_t id, WaitMode mode) {
  Record& record = records_[id];
  if (mode == WaitMode::kBlocked) {
    record.parker.signal();
    return;
  }
  record.ringing.fetch_add(1);
  if (Doorbell* doorbell = record.doorbell.load()) doorbell->ring();
  record.ringing.fetch_sub(1);
}

}  // namespace dwcas
