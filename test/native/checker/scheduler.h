// Runs a scenario's threads as fibers, one at a time, and chooses who goes on at every atomic step.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

namespace dwcas::test {

// One execution's state. Only run() is interleaved.
class Scenario {
 public:
  virtual ~Scenario() = default;
  [[nodiscard]] virtual int threads() const = 0;
  virtual void run(int thread) = 0;
  // After all threads have finished. Calls fail() if something is wrong.
  virtual void verify() = 0;
};

using Factory = std::function<std::unique_ptr<Scenario>()>;

struct Outcome {
  std::string failure;   // Empty if every execution passed.
  std::string schedule;  // Of the failure, as runs of steps: "0x12 1x3".
  uint64_t executions = 0;

  [[nodiscard]] std::string report() const {
    return failure.empty() ? "" : failure + "\nReplay with the schedule: " + schedule;
  }
};

// Every schedule that takes the processor from a running thread at most `preemptions` times.
Outcome explore_all(const Factory& factory, int preemptions);

// Seeds 1 to `runs`, times the environment variable DWCAS_CHECK_DEPTH if that is set.
Outcome explore_randomly(const Factory& factory, int runs);

// Stops each thread for good at each of its steps, and requires the others to finish.
Outcome explore_frozen(const Factory& factory);

Outcome replay(const Factory& factory, const std::string& schedule);

// For the machine and for scenarios.
void step();
void sleep_on(const void* address);
void wake_on(const void* address);
uint64_t steps_taken();
[[noreturn]] void fail(const char* reason);

inline void require(bool holds, const char* otherwise) {
  if (!holds) fail(otherwise);
}

}  // namespace dwcas::test
