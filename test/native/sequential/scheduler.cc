#include "sequential/scheduler.h"

#include <doctest/doctest.h>
#include <ucontext.h>

#include <array>
#include <bit>
#include <csetjmp>
#include <random>
#include <sstream>
#include <utility>
#include <vector>

#include "checker/engine.h"

namespace dwcas::test {
namespace {

constexpr int kMaxFibers = kMostThreadsRun;
constexpr int kNone = engine::kNoThread;
constexpr uint64_t kStepLimit = 20'000;
constexpr size_t kStackBytes = size_t{256} << 10;

// Picks a thread from the `runnable` bits, which need not include `current`.
using Chooser = std::function<int(int current, unsigned runnable)>;

struct Freeze {
  int thread = kNone;
  uint64_t after = 0;
};

// Fibers switch with _longjmp, because swapcontext makes a system call each time. A fiber that is
// abandoned is simply started again from `start`, so scenarios keep no resources on its stack.
struct Fiber {
  std::jmp_buf start;
  std::jmp_buf paused;
  bool begun;
  bool asleep;
  uint64_t steps;
};

struct Execution {
  std::array<Fiber, kMaxFibers> fibers;
  std::jmp_buf home;
  Scenario* scenario;
  const Chooser* choose;
  Freeze freeze;
  bool frozen;
  int current = kNone;
  int threads;
  unsigned runnable;
  uint64_t steps;
  const char* failure;
  std::vector<int> schedule;
} now;

[[noreturn]] void enter(int thread) {
  now.current = thread;
  Fiber& fiber = now.fibers[thread];
  _longjmp(std::exchange(fiber.begun, true) ? fiber.paused : fiber.start, 1);
}

void reschedule() {
  if (now.runnable == 0) _longjmp(now.home, 1);
  const int next = (*now.choose)(now.current, now.runnable);
  now.schedule.push_back(next);
  if (next == now.current) return;
  if (now.current == kNone) enter(next);
  if (_setjmp(now.fibers[now.current].paused) == 0) enter(next);
}

void stop_running() {
  now.runnable &= ~(1U << now.current);
  reschedule();
}

void fiber_main(int thread) {
  if (_setjmp(now.fibers[thread].start) == 0) _longjmp(now.home, 1);
  engine::run(*now.scenario, now.current);
  stop_running();
}

bool make_fiber(int thread) {
  static std::array<std::array<char, kStackBytes>, kMaxFibers> stacks;
  ucontext_t context{};
  getcontext(&context);
  context.uc_stack = {stacks[thread].data(), 0, kStackBytes};
  makecontext(&context, reinterpret_cast<void (*)()>(fiber_main), 1, thread);
  if (_setjmp(now.home) == 0) setcontext(&context);
  return true;
}

std::unique_ptr<Scenario> begin(const Factory& factory) {
  if (_setjmp(now.home) != 0) return nullptr;
  return engine::begin(factory);
}

void run_fibers() {
  if (_setjmp(now.home) == 0) reschedule();
  now.current = kNone;
}

void verify() {
  if (_setjmp(now.home) != 0) return;
  for (const Fiber& fiber : now.fibers) require(!fiber.asleep, "lost wake-up");
  now.scenario->verify();
}

std::string print(const std::vector<int>& schedule) {
  std::ostringstream text;
  for (size_t start = 0, end = 0; start < schedule.size(); start = end) {
    while (end < schedule.size() && schedule[end] == schedule[start]) ++end;
    text << schedule[start] << 'x' << end - start << ' ';
  }
  return text.str();
}

// Returns whether the execution passed.
bool execute(const Factory& factory, const Chooser& choose, Outcome& outcome, Freeze freeze = {}) {
  [[maybe_unused]] static const bool made =
      make_fiber(0) && make_fiber(1) && make_fiber(2) && make_fiber(3);
  now.steps = 0;
  now.frozen = false;
  const auto scenario = begin(factory);
  if (!scenario) {
    outcome.failure = now.failure;
    return false;
  }
  for (Fiber& fiber : now.fibers) {
    fiber.begun = false;
    fiber.asleep = false;
    fiber.steps = 0;
  }
  now.scenario = scenario.get();
  now.choose = &choose;
  now.freeze = freeze;
  now.threads = scenario->threads();
  now.runnable = (1U << now.threads) - 1;
  now.failure = nullptr;
  now.schedule.clear();
  run_fibers();
  if (now.failure == nullptr && !now.frozen) verify();
  ++outcome.executions;
  if (now.failure == nullptr) return true;
  outcome.failure = now.failure;
  if (now.frozen) {
    outcome.schedule =
        "f" + std::to_string(freeze.thread) + "@" + std::to_string(freeze.after) + " ";
  }
  outcome.schedule += print(now.schedule);
  return false;
}

bool contains(unsigned threads, int thread) {
  return thread != kNone && (threads >> thread & 1) != 0;
}

int nth_of(unsigned threads, unsigned n) {
  for (; n != 0; --n) threads &= threads - 1;
  return std::countr_zero(threads);
}

// Seeds differ in how long they let a thread run, from a few steps to a few operations.
Chooser random_chooser(unsigned seed) {
  return [random = std::minstd_rand(uint64_t{seed} * 2654435761U), stay = 4U << seed % 5](
             int current, unsigned runnable) mutable {
    if (contains(runnable, current) && random() % stay != 0) return current;
    return nth_of(runnable, static_cast<unsigned>(random() % std::popcount(runnable)));
  };
}

}  // namespace

int engine::current() { return now.current; }

void engine::preempt() {
  if (++now.steps > kStepLimit) fail(now.frozen ? "not lock-free" : "no progress");
  if (now.current == kNone) return;
  if (now.current == now.freeze.thread && now.fibers[now.current].steps++ == now.freeze.after) {
    now.frozen = true;
    stop_running();
  }
  reschedule();
}

void engine::suspend() {
  now.fibers[now.current].asleep = true;
  stop_running();
}

void engine::resume(int thread) {
  now.fibers[thread].asleep = false;
  now.runnable |= 1U << thread;
}

void fail(const char* reason) {
  now.failure = reason;
  _longjmp(now.home, 1);
}

Outcome explore_all(const Factory& factory, int preemptions) {
  struct Branch {
    unsigned taken;
    unsigned count;
  };
  std::vector<Branch> path;
  size_t depth = 0;
  int left = 0;
  const Chooser choose = [&](int current, unsigned runnable) {
    const bool running = contains(runnable, current);
    if (running && left == 0) return current;
    if (depth == path.size()) path.push_back({0, static_cast<unsigned>(std::popcount(runnable))});
    const unsigned taken = path[depth++].taken;
    if (!running) return nth_of(runnable, taken);
    if (taken == 0) return current;
    --left;
    return nth_of(runnable & ~(1U << current), taken - 1);
  };
  Outcome outcome;
  do {
    depth = 0;
    left = preemptions;
    if (!execute(factory, choose, outcome)) break;
    while (!path.empty() && ++path.back().taken == path.back().count) path.pop_back();
  } while (!path.empty());
  return outcome;
}

Outcome explore_randomly(const Factory& factory, int runs) {
  const unsigned last = engine::scaled(runs);
  Outcome outcome;
  for (unsigned seed = 1; seed <= last && execute(factory, random_chooser(seed), outcome);) ++seed;
  return outcome;
}

Outcome explore_frozen(const Factory& factory) {
  constexpr unsigned kSeeds = 10;
  Outcome outcome;
  if (!execute(factory, random_chooser(1), outcome)) return outcome;
  const int threads = now.threads;
  for (unsigned seed = 1; seed <= kSeeds; ++seed) {
    for (int thread = 0; thread < threads; ++thread) {
      uint64_t after = 0;
      do {
        if (!execute(factory, random_chooser(seed), outcome, {thread, after++})) return outcome;
      } while (now.frozen);
    }
  }
  return outcome;
}

Outcome replay(const Factory& factory, const std::string& schedule) {
  std::istringstream text(schedule);
  char mark = 0;
  Freeze freeze;
  if (text.peek() == 'f') text >> mark >> freeze.thread >> mark >> freeze.after;
  int thread = 0;
  uint64_t left = 0;
  const Chooser choose = [&](int /*current*/, unsigned runnable) {
    if (left == 0) text >> thread >> mark >> left;
    require(left-- != 0 && contains(runnable, thread), "the schedule does not fit the scenario");
    return thread;
  };
  Outcome outcome;
  execute(factory, choose, outcome, freeze);
  return outcome;
}

std::string explore(const Factory& factory, Plan plan) {
  Outcome outcome = explore_randomly(factory, plan.runs);
  if (outcome.failure.empty() && plan.preemptions >= 0) {
    outcome = explore_all(factory, plan.preemptions);
  }
  if (outcome.failure.empty() && plan.lock_free) outcome = explore_frozen(factory);
  return outcome.report();
}

void check_caught(const Factory& factory, const Outcome& outcome, const std::string& reason) {
  CHECK(outcome.failure == reason);
  CHECK(replay(factory, outcome.schedule).report() == outcome.report());
}

// Right when nothing is preempted, so the fault is in the concurrency.
void check_wrong(const Factory& factory, const char* reason) {
  CHECK(explore_all(factory, 0).report() == "");
  check_caught(factory, explore_all(factory, 2), reason);
}

}  // namespace dwcas::test
