// A region in the system's own memory, which no other scenario uses.
#include "checker/check.h"

namespace dwcas::test {

TEST_CASE("a region gives its address space back, zeroed") {
  struct OneWord {
    explicit OneWord(Arena& arena) : word(arena.header<uint64_t>()) {}

    uint64_t* word;
  };
  const auto neighbour = Region<OneWord>::create(1);
  auto region = Region<OneWord>::create(1);
  uint64_t* const first = region->structure().word;
  *first = 1;
  region.reset();
  region = Region<OneWord>::create(1);
  CHECK(region->structure().word == first);
  CHECK(*region->structure().word == 0);
}

}  // namespace dwcas::test
