// With the orders of the shipped code weakened, scenarios that otherwise pass must fail.
#include "checker/mapping.h"
#include "checker/pair.h"
#include "checker/script.h"
#include "checker/tampering.h"
#include "checker/traffic.h"
#include "containers/treiber.h"

namespace dwcas::test {
namespace {

void check_needs(Tampering tampering, const Factory& factory) {
  check(factory, {3000});
  tampering_with_all = tampering;
  CHECK(explore(factory, {100'000}) != "");
  tampering_with_all = Tampering::kNone;
}

}  // namespace

TEST_CASE("caught: waiting without sequential consistency") {
  const Script script{1, "", {"+", "-"}};
  for (const Kind kind : {Kind::kRing, Kind::kLeased, Kind::kMichaelScott, Kind::kDualQueue}) {
    check_needs(Tampering::kNoTotalOrder, traffic(script, kind));
  }
}

TEST_CASE("caught: a pair that is overwritten without release") {
  check_needs(Tampering::kNoRelease, factory_of<PairRace>());
}

TEST_CASE("caught: a node that is read without acquire") {
  const Script script{2, "+", {"!!", "-+-+"}};
  check_needs(Tampering::kNoAcquire, scripted<TreiberStack<Checked>>(Order::kExactLifo, script));
}

TEST_CASE("caught: a table's entries without acquire, or without release") {
  const Script script{2, "s1", {"g1g1", "s1s1s1"}};
  for (const Tampering tampering : {Tampering::kNoAcquire, Tampering::kNoRelease}) {
    check_needs(tampering, mapping<Table<Checked, KeyOrder<Checked>>>(script));
  }
}

TEST_CASE("caught: a stack that is relaxed throughout") {
  check_needs(Tampering::kWeaker,
              scripted<TreiberStack<Checked>>(Order::kLifo, {2, "", {"+", "-"}}));
}

}  // namespace dwcas::test
