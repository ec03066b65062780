// Runs a scenario under Dmitry Vyukov's Relacy, in which a load may see any of the last few values
// that the C++ memory model allows, and plain memory must not race. Regions are zeroed bytes on
// which no constructor runs, so each word gets its Relacy atomic when it is first used.
#include <doctest/doctest.h>

#include <array>
#include <optional>
#include <random>
#include <sstream>
#include <vector>

#include "checker/engine.h"
#include "checker/tampering.h"
#include "weak/early_rechecks.h"

// Last, because it redefines much.
#include <relacy/relacy.hpp>
#undef new
#undef delete

namespace dwcas::test {
namespace {

using Order = std::memory_order;

constexpr uint64_t kStepLimit = 20'000;
// A run costs several times what a sequential one does.
constexpr unsigned kRunsDivisor = 3;

// A Relacy atomic starts as 0, so it holds the difference from what the word first was.
struct Word {
  rl::generic_atomic<uint64_t, true> atomic;
  uint64_t first = 0;
  EarlyRechecks::Sightings sightings{};
};

// A T for each address.
template <class T>
class Shadows {
 public:
  // Also says whether it is new.
  std::pair<T&, bool> at(const void* address) {
    size_t index = reinterpret_cast<uintptr_t>(address) * 0x9e3779b97f4a7c15 >> (64 - kBits);
    while (keys_[index] != nullptr && keys_[index] != address) index = (index + 1) % kSize;
    const bool fresh = std::exchange(keys_[index], address) == nullptr;
    if (fresh) {
      require(used_.size() < kSize / 2, "too many words for the checker");
      used_.push_back(index);
      new (&values_[index]) T;
    }
    return {value(index), fresh};
  }

  void clear() {
    for (const size_t index : used_) value(index).~T();
    abandon();
  }

  // After a failure, Relacy's side of them is gone.
  void abandon() {
    for (const size_t index : used_) keys_[index] = nullptr;
    used_.clear();
  }

 private:
  static constexpr unsigned kBits = 14;
  static constexpr size_t kSize = size_t{1} << kBits;

  struct alignas(T) Storage {
    std::array<std::byte, sizeof(T)> bytes;
  };

  T& value(size_t index) { return *std::launder(reinterpret_cast<T*>(&values_[index])); }

  std::array<const void*, kSize> keys_{};
  std::array<Storage, kSize> values_{};
  std::vector<size_t> used_;
};

Shadows<Word> words;
Shadows<rl::var<char>> plain;

struct Exploration {
  const Factory* factory;
  std::unique_ptr<Scenario> scenario;
  const char* failure;
  unsigned run;
  std::minstd_rand random;
  EarlyRechecks rechecks;
  uint64_t steps;
  bool interleaving;
} now;

// Relacy takes over operator new to find leaks, which a scenario that it abandons would be full of.
struct Allocator : rl::context {
  static void bypass() { rl::ctx().*& Allocator::disable_alloc_ = 1; }
};

struct Suite : rl::test_suite<Suite, kMostThreadsRun> {
  void before() {
    Allocator::bypass();
    now.random.seed(uint64_t{++now.run} * 2654435761U);
    now.steps = 0;
    now.rechecks = {};
    now.scenario = engine::begin(*now.factory);
    now.interleaving = true;
  }

  void thread(unsigned index) {
    const auto id = static_cast<int>(index);
    if (id < now.scenario->threads()) engine::run(*now.scenario, id);
  }

  void after() {
    now.interleaving = false;
    now.rechecks = {};
    now.scenario->verify();
    words.clear();
    plain.clear();
  }
};

rl::memory_order translated(Order order) {
  switch (order) {
    case Order::relaxed:
      return rl::mo_relaxed;
    case Order::release:
      return rl::mo_release;
    case Order::acq_rel:
      return rl::mo_acq_rel;
    case Order::seq_cst:
      return rl::mo_seq_cst;
    default:
      return rl::mo_acquire;
  }
}

Word& word_at(const void* address, uint64_t latest) {
  const auto [word, fresh] = words.at(address);
  if (!fresh) return word;
  word.first = latest;
  // Relacy never shows the value that an atomic was made with once it has been overwritten.
  word.atomic.store(0, rl::mo_relaxed, RL_INFO);
  return word;
}

// Threads switch only in preempt(), so that the two halves of a pair can change as one.
struct Uninterrupted : rl::preemption_disabler {
  Uninterrupted() : preemption_disabler(rl::ctx()) {}
};

// The reason for the first failure, or nothing.
std::string simulate(const Factory& factory, unsigned runs) {
  now = {};
  now.factory = &factory;
  std::ostringstream ignored;
  rl::test_params params;
  params.iteration_count = runs;
  params.execution_depth_limit = UINT32_MAX;
  params.output_stream = params.progress_stream = &ignored;
  const rl::test_result_e result =
      rl::run_test<Suite, rl::random_scheduler<kMostThreadsRun>>(params, ignored, false);
  words.abandon();
  plain.abandon();
  if (result == rl::test_result_success) return "";
  if (result == rl::test_result_deadlock) return "lost wake-up";
  if (result == rl::test_result_data_race) return "data race";
  return now.failure != nullptr ? now.failure : rl::test_result_str(result);
}

}  // namespace

int engine::current() { return now.interleaving ? rl::ctx().threadx_->index_ : kNoThread; }

// Left to itself Relacy switches at every step, and so never lets one thread lap another.
void engine::preempt() {
  if (++now.steps > kStepLimit) fail("no progress");
  if (now.interleaving && now.random() % (2U << now.run % 6) == 0) rl::ctx().sched();
}

void engine::suspend() { rl::ctx().park_current_thread(false, false, false, RL_INFO); }
void engine::resume(int thread) { rl::ctx().unpark_thread(thread, false, RL_INFO); }

uint64_t engine::load(const void* word, uint64_t latest, Order order) {
  const Uninterrupted scope;
  Word& shadow = word_at(word, latest);
  if (const auto early = now.rechecks.recheck(shadow.sightings, order)) return *early;
  const uint64_t value = shadow.atomic.load(translated(order), RL_INFO) ^ shadow.first;
  now.rechecks.loaded(shadow.sightings, value, latest, order,
                      now.interleaving && now.random() % 2 == 0);
  return value;
}

void engine::store(const void* word, uint64_t latest, uint64_t next, Order order) {
  const Uninterrupted scope;
  Word& shadow = word_at(word, latest);
  now.rechecks.wrote(shadow.sightings);
  shadow.atomic.store(next ^ shadow.first, translated(order), RL_INFO);
}

void engine::update(const void* word, uint64_t latest, uint64_t next, Order order) {
  const Uninterrupted scope;
  Word& shadow = word_at(word, latest);
  now.rechecks.wrote(shadow.sightings);
  shadow.atomic.exchange(next ^ shadow.first, translated(order), RL_INFO);
}

void engine::fail_to_swap(const void* word, uint64_t latest, Order order) {
  const Uninterrupted scope;
  Word& shadow = word_at(word, latest);
  now.rechecks.failed_to_swap(shadow.sightings);
  uint64_t other = ~(latest ^ shadow.first);
  shadow.atomic.compare_exchange_strong(other, 0, translated(order), RL_INFO);
}

engine::Moment engine::moment() { return {current(), ++rl::ctx().threadx_->own_acq_rel_order_}; }

bool engine::has_passed(Moment moment) {
  return !now.interleaving || rl::ctx().threadx_->acq_rel_order_[moment.thread] >= moment.time;
}

void note_read(const void* address) {
  const auto [variable, fresh] = plain.at(address);
  if (fresh) variable(RL_INFO).store(0);
  variable(RL_INFO).load();
}

void note_write(const void* address) { plain.at(address).first(RL_INFO).store(0); }

void fail(const char* reason) {
  now.failure = reason;
  rl::ctx().fail_test(reason, rl::test_result_user_assert_failed, RL_INFO);
  std::abort();
}

std::string explore(const Factory& factory, Plan plan) {
  const unsigned runs = engine::scaled(plan.runs) / kRunsDivisor + 1;
  std::string failure = simulate(factory, runs);
  if (failure.empty() && plan.without_total_order) {
    tampering_with_all = Tampering::kNoTotalOrder;
    failure = simulate(factory, runs);
    tampering_with_all = Tampering::kNone;
  }
  return failure.empty() ? "" : failure + "\nUnder weak memory, in run " + std::to_string(now.run);
}

void check_wrong(const Factory& factory, const char* reason) {
  CHECK(simulate(factory, 100'000) == reason);
}

}  // namespace dwcas::test
