// The shipped queues and stacks. Pools are tiny, so nodes are reused at once.
#include "checker/random_scripts.h"
#include "checker/script.h"
#include "containers/dual_queue.h"
#include "containers/dual_stack.h"
#include "containers/elimination.h"
#include "containers/llsc.h"
#include "containers/michael_scott.h"
#include "containers/reversing.h"
#include "containers/ring.h"
#include "containers/self_link.h"
#include "containers/tagged.h"

namespace dwcas::test {
namespace {

const std::vector<Script> kCommon = {
    {1, "", {"+-", "+-"}},
    {2, "", {"+-", "+-+-"}},
    {2, "+", {"-", "-+-+"}},
    {3, "++", {"?+", "-?+"}},
    {2, "+", {"!!", "-+-+"}},
    {2, "++", {"+?", "--++"}},
    {3, "++", {"-", "-+-+"}},
    {3, "", {"+-", "++--+"}},
    {2, "+", {"+", "-+", "+-"}},
    {2, "+", {"+-", "c-"}},
    {3, "+", {"-", "-+", "+"}},
    {4, "+", {"-", "-+", "++"}},
    {2, "", {"++", "--", "c-+"}},
    {3, "+", {"+-+-", "-+?+", "+--+", "-+c"}},
    {8, "+++++", {"--++", "+-+-", "---+"}},  // Large enough for the pool to move batches.
};

const std::vector<Script> kTakeAll = {{3, "+", {"a+", "+-"}}, {3, "++", {"-", "a++", "+ca"}}};

const std::vector<Script> kWaiting = {
    {2, "", {"rx", "+-"}},
    {2, "+", {"rx", "-+"}},
    {2, "", {"rrxx", "+c"}},
    {2, "r", {"rrx", "rx+"}},
    {1, "rrrrrr", {"r", "r"}},
    {2, "r", {"rx", "rx", "+"}},
    {3, "rr", {"+", "+", "c-"}},
    {3, "r", {"rrxrxx", "rxrx", "+-+"}},
    {3, "", {"rxrx", "rrxx", "++-", "+r+c"}},
};

}  // namespace

TEST_CASE("ring") { check_scripts<Ring<Checked>>(Order::kExactFifo, kCommon); }

TEST_CASE("ring, as positions and laps pass 2^31 and 2^32") {
  const std::vector<Script> scripts = {{3, "++", {"+-+-", "-+-+", "+-"}}};
  for (const uint64_t edge : {uint64_t{1} << 31, uint64_t{1} << 32}) {
    for (const uint64_t lap : {edge / 3, edge / 4 - 1, edge - 1}) {
      check_scripts<Ring<Checked>>(Order::kExactFifo, scripts, lap);
    }
  }
}

TEST_CASE("ring, as its cells get their memory") {
  const std::vector<Script> scripts = {
      {5, "", {"++-", "++-"}},
      {5, "+", {"+++", "---"}},
      {9, "+++", {"++", "+-+", "-c"}},
  };
  check_scripts<Ring<Checked>>(Order::kExactFifo, scripts, uint64_t{0}, 2U);

  struct Swept : Scripted<Ring<Checked>> {
    using Scripted::Scripted;

    void verify() override {
      uint32_t items = 0;
      algorithm_.all_items([&](Item item) { return items += item.tag != 0 ? 1 : 0, true; });
      require(items == 5, "a sweep would miss an item");
    }
  };
  const Script script{5, "+", {"+", "++++"}};
  check(scripted<Ring<Checked>, Swept>(Order::kExactFifo, script, uint64_t{0}, 2U), safe(script));
}

TEST_CASE("a ring's size stays within its capacity while both ends move") {
  struct Measured : Scripted<Ring<Checked>> {
    using Scripted::Scripted;

    void run(int thread) override {
      Scripted::run(thread);
      require(algorithm_.size(callers_[thread]) <= 2, "the size is beyond the capacity");
    }
  };
  const Script script{2, "++", {"", "-+-+-+"}};
  check(scripted<Ring<Checked>, Measured>(Order::kExactFifo, script), safe(script));
}

TEST_CASE("michael-scott") {
  check_scripts<MichaelScottQueue<Checked>>(Order::kExactFifo, kCommon);
}

TEST_CASE("self-link") { check_scripts<SelfLinkQueue<Checked>>(Order::kFifo, kCommon); }

TEST_CASE("reversing") {
  check_scripts<ReversingQueue<Checked>>(
      Order::kFifo,
      {{2, "+", {"-?!-", "++"}}, {3, "+", {"-+--", "++", "+c"}}, {2, "", {"----", "++", "++"}}});
}

TEST_CASE("dual queue") { check_scripts<DualQueue<Checked>>(Order::kFifo, kCommon, kWaiters); }

TEST_CASE("dual queue, with reservations") {
  check_scripts<DualQueue<Checked>>(Order::kFifo, kWaiting, kWaiters);
}

TEST_CASE_TEMPLATE("stack", Stack, TreiberStack<Checked>, LlscStack<Checked>, TaggedStack<Checked>,
                   EliminationStack<Checked>) {
  check_scripts<Stack>(Order::kExactLifo, kCommon);
  check_scripts<Stack>(Order::kLifo, kTakeAll);
}

TEST_CASE("random scripts: reservations") {
  // At most kWaiters at once, since a cancellation in progress still counts towards that limit.
  const Repertoire repertoire{{1, 2, 3}, {"", "r", "rr", "+"}, {"rx", "+ + - ? c"}, "r"};
  check_random_scripts(repertoire, [](const Script& script) {
    return scripted<DualQueue<Checked>>(Order::kFifo, script, kWaiters);
  });
  check_random_scripts(repertoire, [](const Script& script) {
    return scripted<DualStack<Checked>>(Order::kLifo, script, kWaiters);
  });
}

TEST_CASE("the tag has 44 bits at the default capacity, and 32 at the largest") {
  struct Measured : TaggedStack<Checked> {
    Measured(Arena& arena, uint32_t capacity) : TreiberStack(arena, capacity) {}
    [[nodiscard]] auto tag_bits() const { return 63 - std::bit_width(pool_.highest()); }
  };
  Arena arena(1024);
  CHECK(Measured(arena, 16'384).tag_bits() == 44);
  CHECK(Measured(arena, 1U << 30).tag_bits() == 32);
}

TEST_CASE("dual stack") {
  for (const auto* scripts : {&kCommon, &kTakeAll}) {
    check_scripts<DualStack<Checked>>(Order::kLifo, *scripts, kWaiters);
  }
}

TEST_CASE("dual stack, with reservations") {
  check_scripts<DualStack<Checked>>(Order::kLifo, kWaiting, kWaiters);
}

TEST_CASE("eliminations happen, and the width and the pause adapt") {
  using Stack = EliminationStack<Checked>;
  static Stack::Tuning most{};
  struct Watched : Scripted<Stack> {
    using Scripted::Scripted;

    void verify() override {
      for (const Caller& caller : callers_) {
        const auto& tuning = algorithm_.tuning(caller);
        most.eliminations += tuning.eliminations;
        most.width_log = std::max(most.width_log, tuning.width_log);
        most.pause_log = std::max(most.pause_log, tuning.pause_log);
      }
      Scripted::verify();
    }
  };
  const Script script{8, "+++", {"+-+", "-+?", "+!+", "-+-c"}};
  check(scripted<Stack, Watched>(Order::kLifo, script), {20'000});
  CHECK(most.eliminations > 100);
  CHECK(most.width_log > 0);
  CHECK(most.pause_log > 0);
}

}  // namespace dwcas::test
