#include "processes/watcher.h"

#include <cstdlib>
#include <set>

#include "processes/watched_mapping.h"
#include "threads/helper_thread.h"

namespace dwcas::watcher {
namespace {

using Clock = WatchedMapping::Clock;

constexpr std::chrono::milliseconds kRound{50};

// A round inspects this many mappings, and then goes on only until it has used its time.
constexpr size_t kLeastInspected = 32;
constexpr std::chrono::microseconds kTimeForInspecting = std::chrono::microseconds(kRound) / 200;

// Each recheck makes an event loop run some JavaScript, so these are counted and not timed.
constexpr size_t kMostRechecked = 16;
constexpr size_t kMostAskedToRecheck = 512;

// With more mappings than this, several rounds are done as one, which saves most of the wake-ups.
constexpr size_t kMany = 128;
constexpr int kRoundsAtOnce = 4;

struct Watcher {
  std::mutex mutex;     // Held during a round, and to change `mappings`.
  std::mutex changing;  // Held besides, to change `mappings`.
  std::set<WatchedMapping*> mappings;
  // Where the last round stopped. They are only compared, so either may have been removed since.
  WatchedMapping* inspected = nullptr;
  WatchedMapping* rechecked = nullptr;
  bool running = false;
  bool hooked = false;

  // Moves `cursor` to the next mapping, going round and round them.
  WatchedMapping& advance(WatchedMapping*& cursor) {
    const auto next = mappings.upper_bound(cursor);
    cursor = next == mappings.end() ? *mappings.begin() : *next;
    return *cursor;
  }

  void inspect_some() {
    const auto start = Clock::now();
    bool found_death = false;
    for (size_t done = 0; done < mappings.size(); ++done) {
      if (done >= kLeastInspected && !found_death && Clock::now() - start > kTimeForInspecting)
        break;
      found_death = advance(inspected).inspect(start) || found_death;
    }
  }

  void recheck_some() {
    size_t woken = 0;
    for (size_t left = std::min(mappings.size(), kMostAskedToRecheck); left != 0; --left) {
      if (advance(rechecked).recheck() && ++woken == kMostRechecked) return;
    }
  }
};

Watcher& instance() {
  // Never destroyed: its thread may still be running while the process exits.
  static auto* const watcher = new Watcher;
  return *watcher;
}

void run() {
  Watcher& watcher = instance();
  for (int rounds = 1;;) {
    std::this_thread::sleep_for(rounds * kRound);
    const std::lock_guard lock(watcher.mutex);
    watcher.running = !watcher.mappings.empty();
    if (!watcher.running) return;
    for (int round = 0; round < rounds; ++round) watcher.inspect_some();
    for (int round = 0; round < rounds; ++round) watcher.recheck_some();
    rounds = watcher.mappings.size() > kMany ? kRoundsAtOnce : 1;
  }
}

std::unique_lock<std::mutex> lock_if_soon_free(std::mutex& mutex) {
  std::unique_lock lock(mutex, std::defer_lock);
  for (int tries = 0; tries < 200 && !lock.try_lock(); ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return lock;
}

// process.exit() ends no attachment, but should leave no file. On Windows other threads have been
// killed by now, perhaps while holding a mutex. A round that never ends only reads the mappings.
void release_files() {
  Watcher& watcher = instance();
  const auto between_rounds = lock_if_soon_free(watcher.mutex);
  const auto unchanging = lock_if_soon_free(watcher.changing);
  if (!unchanging) return;
  for (WatchedMapping* mapping : watcher.mappings) mapping->release_files();
  if (between_rounds) watcher.mappings.clear();
}

}  // namespace

bool add(WatchedMapping& mapping) {
  Watcher& watcher = instance();
  const std::lock_guard lock(watcher.mutex);
  if (!std::exchange(watcher.hooked, true)) std::atexit(release_files);
  if (std::thread thread; !watcher.running) {
    if (!start_helper(thread, run)) return false;
    thread.detach();
    watcher.running = true;
  }
  const std::lock_guard changing(watcher.changing);
  watcher.mappings.insert(&mapping);
  return true;
}

void remove(WatchedMapping& mapping) {
  const std::lock_guard lock(instance().mutex);
  const std::lock_guard changing(instance().changing);
  instance().mappings.erase(&mapping);
}

}  // namespace dwcas::watcher
