// How the threads that use one object sleep and are woken: those of one process, or of several.
#pragma once

#include <chrono>

#include "memory/caller.h"
#include "threads/wake_keys.h"

namespace dwcas {

class Wakeups : public Threads {
 public:
  // Sleeps until the thread is woken, for at most `limit`. It may return early.
  virtual void sleep(uint32_t id, std::chrono::nanoseconds limit) = 0;

  // Called whenever the thread registers its event loop. False if the loop could not be woken.
  virtual bool expect_async() { return true; }

  // Whether a blocked thread sleeps in the process's ThreadTable. If not, waking its event loop
  // also ends such a sleep.
  [[nodiscard]] virtual bool is_in_process() const = 0;

  // Between processes: whether this thread has that id, through any copy of the package.
  [[nodiscard]] virtual bool is_own_id(uint32_t /*id*/) const { return false; }

  // What tells a woken event loop that it was this object that changed.
  [[nodiscard]] WakeKey key() const { return key_; }

 protected:
  using Threads::Threads;
  ~Wakeups() = default;

 private:
  WakeKey key_ = next_wake_key();
};

}  // namespace dwcas
