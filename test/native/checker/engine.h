// Between the checked machine and a checker, which decides who runs and what a load may see. The
// latest value of every word is in the word itself.
#pragma once

#include <atomic>

#include "checker/scenario.h"

namespace dwcas::test::engine {

// What each checker defines for the machine.
inline constexpr int kNoThread = -1;
int current();
void preempt();
void suspend();
void resume(int thread);
uint64_t load(const void* word, uint64_t latest, std::memory_order order);
void store(const void* word, uint64_t latest, uint64_t next, std::memory_order order);
void update(const void* word, uint64_t latest, uint64_t next, std::memory_order order);
void fail_to_swap(const void* word, uint64_t latest, std::memory_order order);

// A point in one thread's run, and whether it happens before the present one of the running thread.
struct Moment {
  int thread;
  uint64_t time;
};
Moment moment();
bool has_passed(Moment moment);

// What the machine defines for the checkers.
std::unique_ptr<Scenario> begin(const Factory& factory);
void run(Scenario& scenario, int thread);
unsigned scaled(int runs);

}  // namespace dwcas::test::engine
