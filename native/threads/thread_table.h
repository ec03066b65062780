// The process's threads, by id. Records are never freed, so waking a thread that has ended, or
// whose id has been given to another, is harmless.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <mutex>
#include <optional>

#include "os/machine.h"
#include "sync/parker.h"
#include "threads/doorbell.h"
#include "threads/wakeups.h"

namespace dwcas {

class ThreadTable {
 public:
  static ThreadTable& instance();

  // Takes the lowest free id, if there is one.
  std::optional<uint32_t> enter();

  // From now on, waking the thread's event loop rings `doorbell`.
  void install(uint32_t id, Doorbell& doorbell);

  // Frees the id. On return no thread is ringing its doorbell, and none will.
  void exit(uint32_t id);

  // Every id given out so far is below this.
  [[nodiscard]] const std::atomic<uint32_t>& high_water() const { return high_water_; }

  // Ends the thread's sleep(), or else its next one. Wait-free.
  void unpark(uint32_t id) { records_[id].parker.signal(); }

  // Tells the thread's event loop that the object with that key has changed.
  void wake_loop(uint32_t id, WakeKey key);

  // Sleeps until unpark(), for at most `limit` and one slice.
  void sleep(uint32_t id, std::chrono::nanoseconds limit);

  // Called when a thread was terminated in its sleep. As a process exits, Node stops its workers
  // one after another and waits for each to wake, so for a moment the other sleepers take short
  // slices.
  void shorten_sleeps();

 private:
  struct alignas(arch::kFalseSharingRange) Record {
    Parker<Machine> parker;
    std::atomic<Doorbell*> doorbell{nullptr};
    std::atomic<uint32_t> ringing{0};
    bool taken = false;  // Guarded by mutex_.
  };

  ThreadTable() = default;

  std::atomic<uint32_t> high_water_{0};
  std::atomic<std::chrono::steady_clock::time_point> short_sleeps_until_{};
  std::mutex mutex_;
  std::array<Record, kMaxThreads> records_;
};

// The wake-ups of one object that only this process's threads use.
class ProcessWakeups final : public Wakeups {
 public:
  ProcessWakeups() : Wakeups(ThreadTable::instance().high_water()) {}

  void wake(uint32_t id, WaitMode mode) override {
    if (mode == WaitMode::kBlocked) {
      table_.unpark(id);
    } else {
      table_.wake_loop(id, key());
    }
  }

  void sleep(uint32_t id, std::chrono::nanoseconds limit) override { table_.sleep(id, limit); }
  [[nodiscard]] bool is_in_process() const override { return true; }

 private:
  ThreadTable& table_ = ThreadTable::instance();
};

}  // namespace dwcas
