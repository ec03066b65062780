#include "checker/machine.h"

#include <csetjmp>
#include <cstdlib>

#include "checker/engine.h"
#include "checker/tampering.h"

namespace dwcas::test {
namespace {

using Order = std::memory_order;

struct Thread {
  const void* asleep_on;
  std::jmp_buf* grave;
  uint64_t steps_left;
  Tampering tampering;
};

struct Execution {
  std::array<Thread, kMostThreadsRun + 1> threads;  // The first builds and verifies.
  Scenario* scenario;
  uint64_t steps;
  int awake;
  int asleep;
  bool rested;
  bool uninterrupted;
} execution;

Memory the_memory;

Thread& self() { return execution.threads[engine::current() + 1]; }

Order tampered(Order order, bool reads, bool writes) {
  const Tampering own = self().tampering;
  const bool total = order == Order::seq_cst;
  switch (own == Tampering::kNone ? tampering_with_all : own) {
    case Tampering::kNoTotalOrder:
      if (!total) return order;
      return reads && writes ? Order::acq_rel : reads ? Order::acquire : Order::release;
    case Tampering::kNoAcquire:
      return order == Order::acquire ? Order::relaxed : order;
    case Tampering::kNoRelease:
      return order == Order::release ? Order::relaxed : order;
    case Tampering::kWeaker:
      return total && !reads ? Order::release : Order::relaxed;
    default:
      return order;
  }
}

uint64_t latest(const void* word, size_t size) {
  return size == 4 ? *static_cast<const uint32_t*>(word) : *static_cast<const uint64_t*>(word);
}

// Returns what was there.
uint64_t put(void* word, size_t size, uint64_t next) {
  memory().require_writable(word);
  const uint64_t old = latest(word, size);
  size == 4 ? std::memcpy(word, &next, 4) : std::memcpy(word, &next, 8);
  return old;
}

void update(void* word, size_t size, uint64_t next, Order order) {
  const uint64_t old = put(word, size, next);
  engine::update(word, old, latest(word, size), tampered(order, true, true));
}

// A swap that fails is only a load, and so need not see the latest value.
bool fails_on_stale_value(const void* word, size_t size, void* expected, Order order) {
  const uint64_t seen = engine::load(word, latest(word, size), tampered(order, true, false));
  if (seen == latest(word, size) || seen == latest(expected, size)) return false;
  std::memcpy(expected, &seen, size);
  return true;
}

void split_if_tampered() {
  if (self().tampering == Tampering::kSplit) step();
}

bool rest_once() {
  if (execution.awake != 1 || std::exchange(execution.rested, true)) return false;
  execution.scenario->at_rest();
  return true;
}

}  // namespace

Memory& memory() { return the_memory; }

Tampering& tampering_with_thread() { return self().tampering; }

void step() {
  if (execution.uninterrupted) return;
  ++execution.steps;
  if (Thread& thread = self(); thread.grave != nullptr && thread.steps_left-- == 0) {
    _longjmp(*thread.grave, 1);
  }
  engine::preempt();
}

bool dies_within(uint64_t steps, const std::function<void()>& body) {
  std::jmp_buf grave;
  self().grave = &grave;
  self().steps_left = steps;
  if (_setjmp(grave) != 0) {
    self() = {};
    return true;
  }
  body();
  self().grave = nullptr;
  return false;
}

void as_one_step(const std::function<void()>& body) {
  step();
  const bool outer = std::exchange(execution.uninterrupted, true);
  body();
  execution.uninterrupted = outer;
}

uint64_t load_word(const void* word, size_t size, Order order) {
  step();
  memory().require_readable(word);
  return engine::load(word, latest(word, size), tampered(order, true, false));
}

void store_word(void* word, size_t size, uint64_t next, Order order) {
  step();
  engine::store(word, put(word, size, next), next, tampered(order, false, true));
}

uint64_t change_word(void* word, size_t size, Change change, uint64_t by, Order order) {
  step();
  const uint64_t old = latest(word, size);
  split_if_tampered();
  const std::array results{by, old + by, old | by, old & by};
  update(word, size, results[static_cast<size_t>(change)], order);
  return old;
}

bool swap_words(void* words, size_t size, size_t count, void* expected, const void* desired,
                Order order) {
  step();
  memory().require_writable(words);
  if (count == 1 && fails_on_stale_value(words, size, expected, order)) return false;
  const bool equal = std::memcmp(words, expected, size * count) == 0;
  if (equal) split_if_tampered();
  for (size_t at = 0; at < size * count; at += size) {
    void* word = static_cast<char*>(words) + at;
    if (equal) {
      update(word, size, latest(static_cast<const char*>(desired) + at, size), order);
    } else {
      engine::fail_to_swap(word, latest(word, size), tampered(order, true, true));
    }
  }
  if (!equal) std::memcpy(expected, words, size * count);
  return equal;
}

arch::Pair Checked::AtomicPair::load() const {
  step();
  const bool outer = std::exchange(execution.uninterrupted, true);
  const arch::Pair pair = arch::AtomicPair::load();
  execution.uninterrupted = outer;
  return pair;
}

uint32_t Checked::AtomicPair::try_unlink(const void* nodes, uint32_t tags, uint32_t first_sized,
                                         uint32_t longest) {
  struct Node {
    Atomic<uint64_t> bits;
    Atomic<uint32_t> tag;
    Atomic<uint32_t> link;
    uint64_t rest;
  };
  static_assert(sizeof(Node) == arch::UnlinkedNode::kBytes);
  arch::Pair seen = load();
  const auto first = static_cast<uint32_t>(seen.low);
  if (first == 0 || execution.steps % 3 == 0) return 0;
  const Node& node = static_cast<const Node*>(nodes)[first];
  const uint32_t tag = node.tag.load(Order::relaxed);
  if ((tags >> tag & 1) == 0) return 0;
  if (tag >= first_sized && node.bits.load(Order::relaxed) >> 32 > longest) return 0;
  const uint64_t rest = seen.low - first + node.link.load(Order::relaxed);
  return compare_exchange(seen, {rest, seen.high + 1}) ? first : 0;
}

// As in a kernel, the comparison sees the latest value.
void Checked::sleep(Atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds /*limit*/) {
  step();
  if (word.value == expected) rest_once();
  if (word.value != expected) return;
  self().asleep_on = &word;
  --execution.awake;
  ++execution.asleep;
  engine::suspend();
}

void Checked::wake(Atomic<uint32_t>& word) {
  step();
  for (int id = 0; id < kMostThreadsRun; ++id) {
    if (execution.threads[id + 1].asleep_on != &word) continue;
    execution.threads[id + 1].asleep_on = nullptr;
    ++execution.awake;
    --execution.asleep;
    engine::resume(id);
  }
}

std::unique_ptr<Scenario> engine::begin(const Factory& factory) {
  execution = {};
  memory().reset();
  TestClock::restart();
  auto scenario = factory();
  execution.scenario = scenario.get();
  execution.awake = scenario->threads();
  return scenario;
}

void engine::run(Scenario& scenario, int thread) {
  scenario.run(thread);
  if (execution.asleep != 0) rest_once();
  --execution.awake;
}

unsigned engine::scaled(int runs) {
  const char* depth = std::getenv("DWCAS_CHECK_DEPTH");
  return runs * static_cast<unsigned>(depth == nullptr ? 1 : std::stoul(depth));
}

}  // namespace dwcas::test
