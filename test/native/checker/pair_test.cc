// The shipped AtomicPair, with a step before each half is read or written.
#include "checker/pair.h"

namespace dwcas::test {

TEST_CASE("a pair's load is never torn, and never goes back") {
  check(factory_of<PairRace>(), {10'000, 3});
}

}  // namespace dwcas::test
