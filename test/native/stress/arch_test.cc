// The 128-bit operations, on real threads.
#include <doctest/doctest.h>

#include <cstdlib>
#include <string>

#include "arch/arch.h"
#include "stress/threads.h"

namespace dwcas::test {

TEST_CASE("the instruction is the one that the CPU calls for") {
  const char* expected = std::getenv("DWCAS_EXPECT_INSTRUCTION");
  CHECK(arch::supported());
  if (expected != nullptr) CHECK(std::string(arch::instruction()) == expected);
}

TEST_CASE("no update is lost, and no load or failed swap is torn") {
  constexpr uint64_t kEach = 100'000;
  constexpr uint64_t kSpread = 0x9e3779b97f4a7c15;
  arch::AtomicPair shared{};
  std::atomic<uint64_t> torn{0};
  const auto inspect = [&](arch::Pair pair) {
    if (pair.low != pair.high * kSpread) ++torn;
    return pair;
  };
  on_threads(4, [&](uint32_t /*id*/) {
    for (uint64_t i = 0; i < kEach; ++i) {
      arch::Pair seen = inspect(shared.load());
      while (!shared.compare_exchange(seen, {seen.low + kSpread, seen.high + 1})) inspect(seen);
    }
  });
  CHECK(torn == 0);
  CHECK(shared.load().high == 4 * kEach);
}

}  // namespace dwcas::test
