#include "killpoints/trial.h"

#include <doctest/doctest.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <optional>
#include <stdexcept>

#include "killpoints/folder_view.h"
#include "killpoints/victim.h"

namespace dwcas::test {
namespace {

struct Point {
  Position position;
  size_t instruction;
  size_t image_hash;
};

// What a trial's processes tell the test's.
struct Report {
  std::array<char, 256> failure;
  std::array<char, 256> outcome;
  size_t instructions;
  size_t point_count;
  std::array<Point, 4096> points;
};

Report& report() {
  static void* const shared =
      mmap(nullptr, sizeof(Report), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  return *static_cast<Report*>(shared);
}

void record(Victim& victim, const std::string& folder) {
  Report& out = report();
  std::optional<FolderView> view;
  std::map<uintptr_t, uint32_t> arrivals;
  std::string image;
  std::string last_image;
  Position at;
  out.instructions = out.point_count = 0;
  for (bool called = true;; ++out.instructions) {
    const uintptr_t address = victim.address();
    at = address == at.address ? Position{address, at.arrivals, at.steps + 1}
                               : Position{address, ++arrivals[address], 0};
    if (called) view.emplace(folder);
    if (view) view->read(image);
    if (called || image != last_image) {
      require(out.point_count < out.points.size(), "there are too many points");
      out.points[out.point_count++] = {at, out.instructions, std::hash<std::string>()(image)};
      image.swap(last_image);
    }
    called = victim.is_at_system_call();
    if (!victim.step()) return;
  }
}

// One process's run of a scenario.
class Run final : public Trial {
 public:
  // With `recording`, the victim after those that have `points` is single-stepped.
  Run(const std::string& folder, const std::vector<Point>& points, bool recording, bool late)
      : folder_(folder), points_(points), recording_(recording), late_(late) {}

  [[nodiscard]] const std::string& folder() const override { return folder_; }
  [[nodiscard]] bool recovers_late() const override { return late_; }

  void kill(const std::function<void()>& body, const std::function<void()>& reaper) override {
    for (size_t index = 0; index < points_.size(); ++index) {
      Victim victim(index == 0 ? body : reaper);
      victim.run_to(points_[index].position);
      std::string image;
      FolderView(folder_).read(image);
      require(std::hash<std::string>()(image) == points_[index].image_hash,
              "the replay came to another state");
    }
    if (!recording_) return;
    {
      Victim victim(points_.empty() ? body : reaper);
      record(victim, folder_);
    }
    _exit(0);
  }

 private:
  const std::string& folder_;
  const std::vector<Point>& points_;
  bool recording_;
  bool late_;
};

struct Totals {
  size_t instructions = 0;
  size_t states = 0;
};

class Search {
 public:
  explicit Search(const Scenario& scenario) : scenario_(scenario) {
    // A system call of the allocator's would be made in one run and not in the next.
    mallopt(M_TOP_PAD, 64 << 20);
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
    if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("no temporary folder");
  }

  Search(const Search&) = delete;
  Search& operator=(const Search&) = delete;
  ~Search() { rmdir(folder_.c_str()); }

  // The points of the victim that comes after those that die at `earlier`.
  std::vector<Point> points_after(const std::vector<Point>& earlier, Totals& totals) {
    run(earlier, true, false);
    totals.instructions += report().instructions;
    totals.states += report().point_count;
    return {report().points.begin(), report().points.begin() + report().point_count};
  }

  std::string outcome_at(const std::vector<Point>& points) {
    std::string outcome = run(points, false, false);
    const std::string late = run(points, false, true);
    if (late != outcome) throw fault(points, "'" + outcome + "', or if late '" + late + "'");
    return outcome;
  }

  static std::runtime_error fault(const std::vector<Point>& points, std::string reason) {
    for (const Point& point : points) {
      reason += ", killed after instruction " + std::to_string(point.instruction);
    }
    return std::runtime_error(reason);
  }

 private:
  std::string run(const std::vector<Point>& points, bool recording, bool late) {
    Report& out = report();
    out.failure = out.outcome = {};
    const pid_t child = fork();
    if (child == 0) {
      // The handlers that the test framework installs would report from the wrong process.
      for (const int number : {SIGABRT, SIGILL, SIGSEGV, SIGFPE}) signal(number, SIG_DFL);
      alarm(kMostSeconds);
      Run trial(folder_, points, recording, late);
      [&]() noexcept { scenario_(trial).copy(out.outcome.data(), out.outcome.size() - 1); }();
      _exit(0);
    }
    int status = -1;
    if (child > 0) waitpid(child, &status, 0);
    for (const std::string& path : paths_in(folder_)) unlink(path.c_str());
    if (status == 0) return out.outcome.data();
    std::string reason = out.failure.data();
    if (reason.empty()) reason = WTERMSIG(status) == SIGALRM ? "it is stuck" : "it crashed";
    throw fault(points, reason + (late ? ", with recovery late" : ""));
  }

  const Scenario& scenario_;
  std::string folder_ = "/dev/shm/dwcas-killpoints-XXXXXX";
};

void print(const std::string& name, Totals totals) {
  std::printf("%-52s %7zu instructions %5zu states\n", name.c_str(), totals.instructions,
              totals.states);
  std::fflush(stdout);
}

void check_in_turn(Search& search, const std::vector<Point>& points,
                   const std::vector<std::string>& outcomes) {
  size_t reached = 0;
  for (const Point& point : points) {
    const std::string outcome = search.outcome_at({point});
    if (reached < outcomes.size() && outcome == outcomes[reached]) ++reached;
    if (reached == 0 || outcome != outcomes[reached - 1]) {
      throw Search::fault({point}, "it holds '" + outcome + "'");
    }
  }
  if (reached != outcomes.size()) throw std::runtime_error("never '" + outcomes[reached] + "'");
}

size_t depth() {
  const char* setting = std::getenv("DWCAS_CHECK_DEPTH");
  return setting == nullptr ? 1 : std::max(1UL, std::strtoul(setting, nullptr, 10));
}

// A reaper's death must make no difference.
void check_recovery(Search& search, const Point& first, Totals& totals) {
  const std::string expected = search.outcome_at({first});
  for (const Point& second : search.points_after({first}, totals)) {
    const std::string outcome = search.outcome_at({first, second});
    if (outcome != expected) throw Search::fault({first, second}, "it holds '" + outcome + "'");
  }
}

}  // namespace

bool recovery_is_on() {
  const char* setting = std::getenv("DWCAS_RECOVERY");
  return setting == nullptr || std::string(setting) != "off";
}

void fail(const std::string& reason) {
  auto& failure = report().failure;
  if (failure[0] == 0) reason.copy(failure.data(), failure.size() - 1);
  _exit(1);
}

void check_kills(const std::string& name, const std::vector<std::string>& outcomes,
                 size_t recoveries, const Scenario& scenario) {
  std::string failure;
  try {
    Search search(scenario);
    Totals own;
    const std::vector<Point> points = search.points_after({}, own);
    check_in_turn(search, points, outcomes);
    print(name, own);
    Totals reapers;
    recoveries = recovery_is_on() ? std::min(recoveries * depth(), points.size()) : 0;
    for (size_t index = 1; index <= recoveries; ++index) {
      check_recovery(search, points[index * points.size() / (recoveries + 1)], reapers);
    }
    if (recoveries != 0) print(name + ", " + std::to_string(recoveries) + " recoveries", reapers);
  } catch (const std::runtime_error& error) {
    failure = name + ": " + error.what();
  }
  CHECK(failure == "");
}

}  // namespace dwcas::test
