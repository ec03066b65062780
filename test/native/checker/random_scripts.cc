#include "checker/random_scripts.h"

#include <iterator>
#include <random>
#include <sstream>

namespace dwcas::test {
namespace {

constexpr int kScripts = 40;
constexpr int kRunsEach = 60;

template <class T>
T one_of(const std::vector<T>& choices, std::minstd_rand& random) {
  return choices[random() % choices.size()];
}

std::string one_word_of(std::string_view text, std::minstd_rand& random) {
  std::istringstream words{std::string(text)};
  return one_of(std::vector<std::string>(std::istream_iterator<std::string>(words), {}), random);
}

std::string draw_thread(const Repertoire& repertoire, std::minstd_rand& random) {
  const std::string_view role = one_of(repertoire.roles, random);
  std::string letters;
  for (auto left = 1 + random() % 2; left != 0; --left) letters += one_word_of(role, random);
  if (!repertoire.endings.empty() && random() % 6 == 0)
    letters += one_word_of(repertoire.endings, random);
  return letters;
}

}  // namespace

void check_random_scripts(const Repertoire& repertoire,
                          const std::function<Factory(const Script&)>& factory_for) {
  std::minstd_rand random(1);
  for (unsigned left = engine::scaled(kScripts); left != 0; --left) {
    std::vector<std::string> threads(3 + random() % 2);
    for (std::string& letters : threads) letters = draw_thread(repertoire, random);
    const Script script{one_of(repertoire.capacities, random),
                        one_of(repertoire.befores, random),
                        {threads.begin(), threads.end()}};
    std::string spelled = std::to_string(script.capacity) + " [" + std::string(script.before) + "]";
    for (const std::string& letters : threads) spelled += ' ' + letters;
    CAPTURE(spelled);
    check(factory_for(script), {kRunsEach});
  }
}

}  // namespace dwcas::test
