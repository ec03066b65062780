// The shipped AtomicPair, with a step before each half is read or written.
#include "checker/pair.h"

namespace dwcas::test {

TEST_CASE("a pair's load is never torn, and never goes back") {
  check(factory_of<PairRace>(), {10'000, 3});
}

TEST_CASE("the load of a pair that has no count sees both halves, and changes neither") {
  alignas(16) arch::Pair pair{1, 2};
  CHECK(arch::load(&pair) == arch::Pair{1, 2});
  CHECK(pair == arch::Pair{1, 2});
}

}  // namespace dwcas::test
