// A child process that is stopped at a chosen instruction, and killed there.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <functional>

namespace dwcas::test {

// Where a run is once it has come to `address` that many times, and then taken some `steps`. Only
// an instruction that repeats itself needs those.
struct Position {
  uintptr_t address = 0;
  uint32_t arrivals = 0;
  uint32_t steps = 0;
};

// For a victim's body. The victim stops before `operation`, and never gets past the end of it.
[[noreturn]] void stepped(const std::function<void()>& operation);

class Victim {
 public:
  // Runs `body` as far as stepped().
  explicit Victim(const std::function<void()>& body);
  Victim(const Victim&) = delete;
  Victim& operator=(const Victim&) = delete;
  // Sends SIGKILL, and waits for the death.
  ~Victim();

  [[nodiscard]] uintptr_t address() const;
  [[nodiscard]] bool is_at_system_call() const;

  // One instruction. False if the operation had ended.
  bool step();

  // At full speed, from the start.
  void run_to(Position position);

 private:
  int wait_for_stop() const;

  pid_t pid_;
};

}  // namespace dwcas::test
