// Kills a process in every state that an operation can leave, and has a scenario judge each.
//
// Others can see only files, and the locks on them. So two instructions are different places to die
// only if a file changed between them, or a system call was made. One run is single-stepped to find
// those points. For each, the scenario then runs afresh in a process of its own.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace dwcas::test {

// A trial that takes longer is stuck.
inline constexpr unsigned kMostSeconds = 60;

class Trial {
 public:
  // Private, and empty at first.
  [[nodiscard]] virtual const std::string& folder() const = 0;

  // Runs `body` in a child, which dies within its call of stepped(). In a trial of recovery, a
  // second child then runs `reaper`, and dies in the same way.
  virtual void kill(const std::function<void()>& body, const std::function<void()>& reaper) = 0;

  // Each point is tried twice: with recovery at once, and with others going on before it.
  [[nodiscard]] virtual bool recovers_late() const = 0;

 protected:
  ~Trial() = default;
};

// False if DWCAS_RECOVERY is "off", which shows that the checks can fail.
bool recovery_is_on();

// Ends the trial as a failure.
[[noreturn]] void fail(const std::string& reason);

inline void require(bool holds, const char* otherwise) {
  if (!holds) fail(otherwise);
}

// It returns what it found in the object after the kill.
using Scenario = std::function<std::string(Trial&)>;

// From the first point to the last, the scenario must return each of `outcomes` in turn, and
// nothing else. After some of the points, evenly spread, recovery too is killed at each of its own.
// They are `recoveries` times the environment variable DWCAS_CHECK_DEPTH.
void check_kills(const std::string& name, const std::vector<std::string>& outcomes,
                 size_t recoveries, const Scenario& scenario);

}  // namespace dwcas::test
