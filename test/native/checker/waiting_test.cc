// The wait protocol, on every flavour. See traffic.h for the letters.
#include "checker/random_scripts.h"
#include "checker/traffic.h"

namespace dwcas::test {
namespace {

const std::vector<Script> kConsumers = {
    {1, "", {"+", "-"}},
    {1, "", {"++", "-", "-"}},
    {3, "", {"+++", "-", "-", "-"}},
    {4, "", {"+M", "-", "-", "--"}},
    {1, "", {"++", "--", "-", "c"}},
    {3, "", {"Mc", "-", "--"}},
    {3, "", {"++++", "-m"}},
    {2, "", {"+z+z+", "z-z-z", "zAz"}},
};

// Whoever is woken and takes nothing must pass that on.
const std::vector<Script> kQuitters = {
    {2, "", {"q", "-", "+"}},        {2, "", {"q", "--", "+c"}},
    {2, "", {"t", "-", "+"}},        {2, "", {"?", "-", "+"}},
    {2, "", {"!", "?", "-", "B"}},   {2, "", {"q", "t", "-", "++"}},
    {2, "", {"q", "?A", "++", "q"}}, {2, "", {"?", "!-", "Bb", "?-"}},
};

const std::vector<Script> kProducers = {
    {1, "", {"b", "b+", "---"}},
    {8, "", {"BB", "B", "--", "-"}},
    {8, "B", {"B", "-"}},
    {8, "bbbb", {"b", "b", "b", "--"}},
    {8, "bbb", {"B", "bb", "---"}},
    {2, "b+", {"B", "+", "M", "-A"}},
    {8, "bb", {"T", "b", "b"}},
    {8, "bb", {"Q", "bb"}},
    {2, "B", {"T", "+", "B", "c"}},
    {3, "+++", {"+", "+", "+", "m"}},
    {2, "+", {"B", "+", "b-"}},
    {4, "+-+++", {"++", "++", "m"}},
    {4, "++++", {"+++", "m"}},
    {3, "", {"+", "++"}},
    {8, "", {"b", "B"}},
};

const std::vector<Script> kLoops = {
    {2, "", {"p", "+"}},      {2, "", {"a", "p", "-", "+++"}}, {2, "", {"ww", "++"}},
    {2, "", {"w", "q", "+"}}, {2, "", {"pp", "aa", "++c"}},
};

const std::vector<Script> kSelects = {
    {2, "", {"s", "2+"}},
    {2, "", {"s", "2-", "+", "2+"}},
    {2, "", {"s", "-", "2-", "2++"}},
    {2, "", {"ss", "s", "+2+", "q"}},
};

// Items that come back from reservations, and pushes that meet waiters on their way out.
const std::vector<Script> kReturns = {
    {3, "e++", {"Ac", "-"}},  {2, "e+", {"??", "-b-+"}},         {2, "e+b", {"-", "-c", "-"}},
    {2, "", {"e", "+", "s"}}, {3, "", {"e", "e", "++c", "---"}}, {2, "", {"e", "+", "c-"}},
};

const std::vector<Script> kLeases = {
    {2, "", {"n", "l", "+"}},    {2, "", {"h", "l", "l", "+c"}}, {1, "+", {"l", "l", "c"}},
    {1, "+c", {"nl", "l", "-"}}, {2, "++c", {"ll", "ll", "s"}},  {1, "B", {"B+", "lznz", "ll"}},
    {1, "+", {"+", "n"}},
};

const Script kTrimming{4, "bb--", {"Bb", "--", "xx", "b-x"}};

void check_all(Kind kind, const std::vector<Script>& scripts, int runs,
               Kind second = Kind::kCount) {
  for (size_t index = 0; index < scripts.size(); ++index) {
    CAPTURE(index);
    check(traffic(scripts[index], kind, second),
          {runs, scripts[index].threads.size() == 2 ? 1 : -1});
  }
}

// The rest differ from these only in code that never waits.
int runs_for(Kind kind) {
  const bool distinct = kind == Kind::kRing || kind == Kind::kLeased || kind == Kind::kDualQueue ||
                        kind == Kind::kDualStack || kind == Kind::kSelfLink;
  return distinct ? 1500 : 300;
}

void check_selects(Kind kind) {
  for (size_t other = 0; other < static_cast<size_t>(Kind::kCount); ++other) {
    CAPTURE(other);
    check_all(static_cast<Kind>(other), kSelects, 100, kind);
  }
}

// No event loop rechecks, since that relies on a timer.
void check_at_random(Kind kind) {
  check_random_scripts({{1, 2, 3},
                        {"", "", "+", "B"},
                        {"+ + b B T M c", "- - t ? ! m A a p l n h e c s", "+ b - t c x z"},
                        "q Q"},
                       [=](const Script& script) { return traffic(script, kind, Kind::kRing); });
}

void check_trimming(Kind kind) {
  traffic_discards = 0;
  check(traffic(kTrimming, kind), {300});
  CHECK(traffic_discards > 0);
}

}  // namespace

#define DWCAS_CASES(name)                                                 \
  TEST_CASE("waiting consumers: " #name) {                                \
    check_all(Kind::k##name, kConsumers, runs_for(Kind::k##name));        \
  }                                                                       \
  TEST_CASE("waiters that take nothing: " #name) {                        \
    check_all(Kind::k##name, kQuitters, runs_for(Kind::k##name));         \
  }                                                                       \
  TEST_CASE("waiting producers: " #name) {                                \
    check_all(Kind::k##name, kProducers, runs_for(Kind::k##name));        \
  }                                                                       \
  TEST_CASE("waiting event loops: " #name) {                              \
    check_all(Kind::k##name, kLoops, runs_for(Kind::k##name));            \
  }                                                                       \
  TEST_CASE("random scripts: " #name) { check_at_random(Kind::k##name); } \
  TEST_CASE("select: " #name) { check_selects(Kind::k##name); }           \
  TEST_CASE("trim against pushes and pops: " #name) { check_trimming(Kind::k##name); }
DWCAS_FLAVOURS(DWCAS_CASES)
#undef DWCAS_CASES

TEST_CASE("items that come back") {
  for (const Kind kind : {Kind::kDualQueue, Kind::kDualStack})
    check_all(kind, kReturns, 3000, Kind::kRing);
}

TEST_CASE("a push that gives way learns of a pop that leaves a place for it too") {
  for (const Kind kind : {Kind::kRing, Kind::kMichaelScott, Kind::kDualQueue})
    check_all(kind, {{3, "+B", {"B", "+", "-"}}}, 10'000);
  check_all(Kind::kTreiber, {{3, "B+", {"B", "+", "-"}}}, 10'000);
}

TEST_CASE("waiting for leases") { check_all(Kind::kLeased, kLeases, 3000, Kind::kRing); }

TEST_CASE("caught: a waiter that does not try again after it registers") {
  struct Hasty final : Scenario {
    [[nodiscard]] int threads() const override { return 2; }
    void verify() override {}

    void run(int thread) override {
      const Caller caller{static_cast<uint32_t>(thread), &parked};
      if (thread == 1) {
        ready.store(1);
        waiters.notify_all(caller);
      } else if (ready.load() == 0) {
        waiters.register_waiter(caller, WaitMode::kBlocked);
        parked.park(0);
      }
    }

    ParkedThreads<Checked> parked;
    WaitSet<Checked> waiters = build<WaitSet<Checked>>();
    Checked::Atomic<uint32_t> ready{};
  };
  check_wrong(factory_of<Hasty>(), "lost wake-up");
}

}  // namespace dwcas::test
