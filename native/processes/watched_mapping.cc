#include "processes/watched_mapping.h"

#include <cstdlib>
#include <set>
#include <system_error>

#include "threads/thread_table.h"

namespace dwcas {
namespace {

constexpr std::chrono::milliseconds kTick{50};
constexpr uint32_t kTicksPerProbe = 3;

struct Watcher {
  std::mutex mutex;
  std::set<WatchedMapping*> mappings;
  bool running = false;
  bool hooked = false;
};

Watcher& watcher() {
  // Never destroyed: its thread may still be running while the process exits.
  static auto* const instance = new Watcher;
  return *instance;
}

void watch() {
  for (uint32_t ticks = 0;; ++ticks) {
    std::this_thread::sleep_for(kTick);
    const std::lock_guard lock(watcher().mutex);
    watcher().running = !watcher().mappings.empty();
    if (!watcher().running) return;
    for (WatchedMapping* mapping : watcher().mappings) mapping->tick(ticks % kTicksPerProbe == 0);
  }
}

// process.exit() ends no attachment, but should leave no file. On Windows the watcher may have been
// killed by now, while holding the mutex.
void release_files() {
  for (int tries = 0; !watcher().mutex.try_lock(); ++tries) {
    if (tries == 200) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  for (WatchedMapping* mapping : watcher().mappings) mapping->release_file();
  watcher().mappings.clear();
  watcher().mutex.unlock();
}

template <class Body>
bool start(std::thread& thread, Body body) {
  try {
    thread = std::thread(body);
    return true;
  } catch (const std::system_error&) {
  } catch (const std::bad_alloc&) {
  }
  return false;
}

}  // namespace

WatchedMapping::~WatchedMapping() {
  if (watched_) {
    const std::lock_guard lock(watcher().mutex);
    watcher().mappings.erase(this);
  }
  if (!forwarder_.joinable()) return;
  ending_.store(true);
  wake(id(), WaitMode::kAsync);
  force_wake_forwarder();
  forwarder_.join();
}

bool WatchedMapping::start_watching() {
  const std::lock_guard lock(watcher().mutex);
  if (!std::exchange(watcher().hooked, true)) std::atexit(release_files);
  if (std::thread thread; !watcher().running) {
    if (!start(thread, watch)) return false;
    thread.detach();
    watcher().running = true;
  }
  watcher().mappings.insert(this);
  watched_ = true;
  return true;
}

bool WatchedMapping::expect_async() {
  if (!awaiting_.load()) awaiting_.store(true);
  return forwarder_.joinable() || start(forwarder_, [this] {
           while (!ending_.load()) {
             park_forwarder();
             if (!awaiting_.exchange(false)) continue;
             ThreadTable::instance().wake_loop(thread_, key());
             ThreadTable::instance().unpark(thread_);
           }
         });
}

void WatchedMapping::tick(bool probing) {
  if (probing) recover();
  drop_stalled_waiters();
  // Whoever owed the loop a wake-up may have died or stopped.
  if (awaiting_.load()) force_wake_forwarder();
}

}  // namespace dwcas
