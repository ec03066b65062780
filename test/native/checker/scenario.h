// What a test gives the checkers, and what it may ask of them. Each test is compiled once, and
// linked with both: sequential/ and weak/.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

namespace dwcas::test {

inline constexpr int kMostThreadsRun = 4;

// One execution's state. Only run() is interleaved. It may be abandoned at any step, so it should
// keep no resources on its stack.
class Scenario {
 public:
  virtual ~Scenario() = default;
  [[nodiscard]] virtual int threads() const = 0;
  virtual void run(int thread) = 0;
  // The first time that all unfinished threads are asleep. Unless this wakes them, it is a failure.
  virtual void at_rest() {}
  // After all threads have finished. Calls fail() if something is wrong.
  virtual void verify() = 0;
};

using Factory = std::function<std::unique_ptr<Scenario>()>;

template <class Subject, class... Arguments>
Factory factory_of(Arguments... arguments) {
  return [=] { return std::make_unique<Subject>(arguments...); };
}

// How hard to look. Only the sequential checker can enumerate schedules and freeze threads.
struct Plan {
  int runs = 1000;         // At random, times the environment variable DWCAS_CHECK_DEPTH.
  int preemptions = -1;    // Also every schedule with at most so many, unless negative.
  bool lock_free = false;  // Also with each thread stopped for good at each of its steps.
  // Under weak memory, also with seq_cst as acquire and release. Relacy lets a seq_cst load see the
  // last seq_cst store however the threads met, which hides a missing acquire between the two.
  bool without_total_order = false;
};

// The first failure and how to repeat it, or nothing.
std::string explore(const Factory& factory, Plan plan);

// For a scenario with a planted fault: checks that it fails, and for that reason.
void check_wrong(const Factory& factory, const char* reason = "not linearizable");

[[noreturn]] void fail(const char* reason);

inline void require(bool holds, const char* otherwise) {
  if (!holds) fail(otherwise);
}

// Another thread may run here.
void step();

// Runs `body`, but stops it for good before its step number `steps`. Returns whether it did. What
// the thread does next stands for somebody who has learnt of the death.
bool dies_within(uint64_t steps, const std::function<void()>& body);

// Runs `body` with no switch of thread, and outside the limit on steps. For a large set-up.
void as_one_step(const std::function<void()>& body);

// Declares a read of plain memory, which under weak memory must not race.
void note_read(const void* address);
// Declares a write of plain memory, which under weak memory must not race.
void note_write(const void* address);

}  // namespace dwcas::test
