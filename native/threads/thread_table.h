// The process's threads, by id. Records are never freed, so waking a thread that has ended, or
// whose id has been given to another, is harmless.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <mutex>
#include <optional>

#include "os/machine.h"
#include "protocol.h"
#include "sync/parker.h"
#include "threads/doorbell.h"
#include "threads/wakeups.h"

namespace dwcas {

class ThreadTable final : public Wakeups {
 public:
  static ThreadTable& instance();

  // The lowest free id, if there is one.
  std::optional<uint32_t> enter();

  // From now on, waking the thread's event loop rings `doorbell`.
  void install(uint32_t id, Doorbell& doorbell);

  // Frees the id. On return no thread is ringing its doorbell, and none will.
  void exit(uint32_t id);

  void wake(uint32_t id, WaitMode mode) override;
  void sleep(uint32_t id, std::chrono::nanoseconds limit) override;
  [[nodiscard]] bool is_in_process() const override { return true; }

  // A thread was stopped in its sleep. As a process exits, Node stops its workers one after
  // another, so for a moment the other sleepers take short slices.
  void hurry();

 private:
  struct alignas(arch::kFalseSharingRange) Record {
    Parker<Machine> parker;
    std::atomic<Doorbell*> doorbell{nullptr};
    std::atomic<uint32_t> ringing{0};
    bool taken = false;  // Guarded by mutex_.
  };

  ThreadTable() : Wakeups(ids_used_) {}

  std::atomic<uint32_t> ids_used_{0};
  std::atomic<std::chrono::steady_clock::time_point> hurry_until_{};
  std::mutex mutex_;
  std::array<Record, kMaxThreads> records_;
};

}  // namespace dwcas
