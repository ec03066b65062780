// Runs a scenario's threads as fibers, one at a time, and chooses who goes on at every atomic step.
// Memory is sequentially consistent.
#pragma once

#include "checker/scenario.h"

namespace dwcas::test {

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

// Checks that `outcome` is a failure for that reason, which its schedule repeats.
void check_caught(const Factory& factory, const Outcome& outcome, const std::string& reason);

}  // namespace dwcas::test
