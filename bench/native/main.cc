// The C++ core against other C and C++ queues and stacks, in millions of items a second.
#include <algorithm>
#include <cstdio>
#include <thread>
#include <vector>

#include "containers/michael_scott.h"
#include "containers/ring.h"
#include "containers/treiber.h"
#include "contestants.h"

namespace dwcas::bench {
namespace {

using Clock = std::chrono::steady_clock;

constexpr int kWarmUps = 2;
constexpr int kRounds = 7;
constexpr double kSecondsPerRun = 0.06;

// Retries `attempt`, in the same way for every contestant: it pauses some microseconds after a
// miss, and yields the core after several.
template <class Attempt>
void persist(Attempt attempt) {
  for (int misses = 0; !attempt(); ++misses) {
    const auto end = Clock::now() + std::chrono::microseconds(10);
    while (Clock::now() < end) arch::pause();
    if (misses >= 4) std::this_thread::yield();
  }
}

uint64_t scramble(uint64_t value) { return value * (value | 0x9e3779b97f4a7c15); }

// `pairs` producers each send `each` items, and as many consumers take as many. Returns seconds.
template <class Contestant>
double run(uint32_t pairs, uint64_t each) {
  const auto contestant = std::make_unique<Contestant>();
  std::atomic<uint64_t> balance{0};
  const auto work = [&](uint32_t thread) {
    uint64_t sum = 0;
    for (uint64_t n = 1; n <= each; ++n) {
      uint64_t value = thread * each + n;
      if (thread < pairs) {
        persist([&] { return contestant->push(thread, value); });
      } else {
        persist([&] { return contestant->pop(thread, value); });
      }
      sum += scramble(value);
    }
    balance += thread < pairs ? sum : 0 - sum;
  };
  const auto start = Clock::now();
  std::vector<std::jthread> threads;
  for (uint32_t thread = 0; thread < 2 * pairs; ++thread) threads.emplace_back(work, thread);
  threads.clear();
  if (balance != 0) throw std::runtime_error("An item was lost, repeated or changed");
  return std::chrono::duration<double>(Clock::now() - start).count();
}

struct Entry {
  const char* name;
  const char* gives_up;
  double (*run)(uint32_t pairs, uint64_t each);
};

constexpr const char* kWaits = "Lock-freedom: a stalled thread holds up its cell";
constexpr const char* kAllocates = "Calls malloc, and is unbounded";

constexpr auto kEntries = std::to_array<Entry>({
    {"dwcas ring", "", run<Ours<Ring<Machine>>>},
    {"dwcas michael-scott", "", run<Ours<MichaelScottQueue<Machine>>>},
    {"boost queue", "", run<Boost<boost::lockfree::queue<uint64_t>>>},
    {"Concurrency Kit fifo", "", run<Kit<ck_queue_push, ck_queue_pop>>},
    {"xenium michael_scott", kAllocates,
     run<Xenium<xenium::michael_scott_queue<uint32_t, Epochs>>>},
    {"xenium ramalhete", kAllocates, run<Xenium<xenium::ramalhete_queue<uint32_t, Epochs>>>},
    {"xenium vyukov_bounded", kWaits, run<Trying<xenium::vyukov_bounded_queue<uint64_t>>>},
    {"Concurrency Kit ring", kWaits, run<Kit<ck_array_push, ck_array_pop>>},
    {"atomic_queue", kWaits, run<Trying<atomic_queue::AtomicQueueB<uint64_t>>>},
    {"moodycamel", "Linearizability: no order between producers", run<Moodycamel>},
    {"mutex and deque", "Lock-freedom", run<LockedDeque>},
    {"dwcas treiber", "", run<Ours<TreiberStack<Machine>>>},
    {"boost stack", "", run<Boost<boost::lockfree::stack<uint64_t>>>},
    {"Concurrency Kit stack", "", run<Kit<ck_lifo_push, ck_lifo_pop>>},
});

using Medians = std::array<double, kEntries.size()>;

Medians race(uint32_t pairs) {
  std::array<std::vector<double>, kEntries.size()> rates;
  for (int round = 0; round < kWarmUps + kRounds; ++round) {
    for (size_t i = 0; i < kEntries.size(); ++i) {
      const double rate = rates[i].empty() ? 1e6 : rates[i].back();
      const auto each = static_cast<uint64_t>(rate * kSecondsPerRun / pairs) + 1;
      rates[i].push_back(static_cast<double>(each * pairs) / kEntries[i].run(pairs, each));
    }
  }
  Medians medians{};
  for (size_t i = 0; i < kEntries.size(); ++i) {
    std::sort(rates[i].begin() + kWarmUps, rates[i].end());
    medians[i] = rates[i][kWarmUps + kRounds / 2] / 1e6;
  }
  return medians;
}

void report() {
  const Medians one = race(1);
  const Medians two = race(2);
  std::printf("| %-22s | %6s | %6s | What it gives up |\n|-|-|-|-|\n", "million a second", "1x1",
              "2x2");
  for (size_t i = 0; i < kEntries.size(); ++i) {
    std::printf("| %-22s | %6.1f | %6.1f | %s |\n", kEntries[i].name, one[i], two[i],
                kEntries[i].gives_up);
  }
}

}  // namespace
}  // namespace dwcas::bench

int main() try { dwcas::bench::report(); } catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
