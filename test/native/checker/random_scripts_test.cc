// Scripts that nobody thought of, on every flavour. See traffic.h for the letters.
#include <random>

#include "checker/traffic.h"

namespace dwcas::test {
namespace {

// A thread is a producer, a consumer or both, and only its last letter may end it. None patrols,
// since that relies on a timer.
std::string random_thread(std::minstd_rand& random) {
  static constexpr std::array<std::string_view, 3> kRoles = {"++bBTMc", "--t?!mAaplnhecs",
                                                             "+b-tcxz"};
  const std::string_view role = kRoles[random() % kRoles.size()];
  std::string letters;
  for (auto left = 1 + random() % 2; left != 0; --left) letters += role[random() % role.size()];
  if (random() % 8 == 0) letters += "qQ"[random() % 2];
  return letters;
}

void check_random_scripts(Kind kind) {
  std::minstd_rand random(static_cast<unsigned>(kind) + 1);
  for (unsigned left = engine::scaled(60); left != 0; --left) {
    std::vector<std::string> threads(3 + random() % 2);
    std::string spelled;
    for (std::string& letters : threads) spelled += (letters = random_thread(random)) + ' ';
    const auto capacity = static_cast<uint32_t>(1 + random() % 3);
    const std::string_view before = std::array{"", "", "+", "B"}[random() % 4];
    const Script script{capacity, before, {threads.begin(), threads.end()}};
    CAPTURE(capacity);
    CAPTURE(std::string(before));
    CAPTURE(spelled);
    check(traffic(script, kind, Kind::kRing), {60});
  }
}

}  // namespace

#define DWCAS_CASES(name) \
  TEST_CASE("random scripts: " #name) { check_random_scripts(Kind::k##name); }
DWCAS_FLAVOURS(DWCAS_CASES)
#undef DWCAS_CASES

}  // namespace dwcas::test
