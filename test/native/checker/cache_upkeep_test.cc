// A cache's eviction, expiry and statistics, and the Hand and the Deadlines behind them.
#include "checker/channels.h"
// Headers of native/ must come after the checked machine.
#include "checker/clock.h"
#include "tables/cache.h"

namespace dwcas::test {
namespace {

// A cache with keys of one letter, and one thread that uses it.
struct User {
  using Shared = Cache<Checked, TestClock>;

  explicit User(uint32_t max, uint32_t blocks = 16)
      : cache(build<Shared>(max, uint64_t{bytes_in(blocks)}, HashSeed{})) {
    local.caller = {0, &threads};
    other.caller = {1, &threads};
  }

  Key key(char name) { return Key(letter = {static_cast<std::byte>(name)}); }

  void set(std::string_view names, uint64_t ttl = 0) {
    for (const char name : names) CHECK(cache.set(local, key(name), {}, ttl) == Status::kOk);
  }

  bool get(char name, Touch touch = Touch::kUse) {
    EntryView entry{};
    uint64_t deadline = 0;
    return cache.get(local, key(name), touch, entry, deadline,
                     [](uint32_t, size_t) { return nullptr; });
  }

  // The keys that take up room, whether or not they have expired.
  std::string linked() {
    std::string names;
    const auto place = [&](size_t /*length*/) { return letter.data(); };
    while (cache.next(local, names.empty() ? Key({}) : key(names.back()), place)) {
      names += static_cast<char>(letter[0]);
    }
    std::ranges::sort(names);
    return names;
  }

  CacheStats stats() { return cache.stats(local.caller); }

  ParkedThreads<Checked> threads;
  Shared cache;
  Shared::Local local{};
  Shared::Local other{};
  std::array<std::byte, 1> letter{};
};

// Each thread does one thing to the same deadlines.
class Timekeeping final : public Scenario {
 public:
  using Shared = Deadlines<Checked>;
  using Step = std::function<void(Shared&)>;

  struct Plot {
    Step before;
    std::vector<Step> threads;
    std::function<bool(Shared&)> holds;
  };

  explicit Timekeeping(const Plot* plot) : plot_(*plot) {
    if (plot_.before) plot_.before(deadlines_);
  }

  [[nodiscard]] int threads() const override { return static_cast<int>(plot_.threads.size()); }
  void run(int thread) override { plot_.threads[thread](deadlines_); }
  void verify() override { require(plot_.holds(deadlines_), "a deadline was lost"); }

 private:
  const Plot& plot_;
  Shared deadlines_ = build<Shared>(300U);
};

}  // namespace

TEST_CASE("cache: hits, misses and evictions are counted, and a peek is not") {
  check_alone([] {
    User user(2);
    user.set("abc");
    for (const char name : {'c', 'c', 'z'}) user.get(name);
    for (const char name : {'c', 'z'}) user.get(name, Touch::kPeek);
    CHECK(user.stats().hits == 2);
    CHECK(user.stats().misses == 1);
    CHECK(user.stats().evictions == 1);
  });
}

TEST_CASE("cache: a key that is used outlasts a scan, and one that was used long ago does not") {
  const std::vector<std::function<void(User&)>> uses = {
      [](User& user) { user.get('a'); },
      [](User& user) { user.set("a"); },
      [](User& user) {
        double by = 1;
        user.cache.add(user.local, user.key('a'), by, 0);
      },
  };
  for (const auto& use : uses) {
    check_alone([&] {
      User user(3);
      user.set("abc");
      for (int count = 0; count < 7; ++count) use(user);
      user.set("defg");
      CHECK(user.get('a', Touch::kPeek));
      user.set("hijklmnopqrstuvwxyzABCDEFGHIJKL");
      CHECK(!user.get('a', Touch::kPeek));
    });
  }
}

TEST_CASE("cache: a read can start the time to live again") {
  check_alone([] {
    User user(2);
    user.set("ab", 2);
    TestClock::tick();
    user.get('a', Touch::kRenew);
    user.get('b');
    TestClock::tick();
    CHECK(user.get('a'));
    CHECK(!user.get('b'));
  });
}

TEST_CASE("cache: a read, a write and a count each remove what has expired") {
  const std::vector<std::function<void(User&)>> visits = {
      [](User& user) { user.get('a'); },
      [](User& user) { user.set("b"); },
      [](User& user) { CHECK(user.cache.size(user.local) == 1); },
  };
  for (const auto& visit : visits) {
    check_alone([&] {
      User user(4);
      user.set("a", 1);
      user.set("b");
      TestClock::tick();
      CHECK(user.linked() == "ab");
      visit(user);
      CHECK(user.linked() == "b");
    });
  }
}

TEST_CASE("cache: a purge says when the next is due, and costs nothing until then") {
  check_alone([] {
    User user(4);
    const auto purge = [&] { return user.cache.purge(user.local, UINT64_MAX); };
    user.set("ab", 1);
    user.set("c", 2);
    user.cache.remove(user.local, user.key('b'));
    TestClock::tick();
    CHECK(purge() == TestClock::time + TestClock::kTick);
    CHECK(!dies_within(3, purge));
    TestClock::tick();
    CHECK(purge() == kNever);
    CHECK(user.linked().empty());
  });
}

TEST_CASE("cache: the claims of a thread that has gone are void, and give up their room") {
  check_alone([] {
    User user(4, 2);
    for (const char name : {'x', 'y'}) user.cache.claim(user.other, user.key(name));
    CHECK(user.cache.claim(user.local, user.key('x')) == Status::kClaimed);
    user.set("a");
    CHECK(user.linked() == "xy");
    CHECK(user.stats().evictions == 1);
    user.cache.reap(user.local.caller, 1);
    user.set("ab");
    CHECK(user.linked() == "ab");
  });
}

TEST_CASE("cache: an entry whose deadline gets no memory keeps no room") {
  check_alone([] {
    User user(4, 1);
    user.set("a");
    user.cache.remove(user.local, user.key('a'));
    memory().refuse({memory().commits(), UINT32_MAX});
    CHECK(user.cache.set(user.local, user.key('a'), {}, 1) == Status::kOutOfMemory);
    memory().refuse({});
    user.set("b", 1);
    CHECK(user.linked() == "b");
  });
}

TEST_CASE("the hand visits every slot on every lap") {
  check_alone([] {
    constexpr uint32_t kSlots = 70;
    auto hand = build<Hand<Checked>>();
    Hand<Checked>::Local local;
    for (uint32_t turn = 0; turn < 3 * kSlots; ++turn) {
      require(hand.advance(local, kSlots) == turn % kSlots, "a slot was passed over");
    }
  });
}

TEST_CASE("deadlines") {
  using Shared = Timekeeping::Shared;
  const auto set = [](Version entry, uint64_t deadline) {
    return [=](Shared& all) { all.set(entry, {deadline, 1}), all.note(deadline); };
  };
  const auto search = [](Shared& all) {
    all.begin_search();
    if (all.at(2) != 0) all.note(all.at(2));
  };
  const auto look = [](Shared& all) { static_cast<void>(all.limit() != 0 && all.at(1) != 0); };
  const auto renew = [](Shared& all) { all.renew({1, 1}, {5, 1}, 1); };
  const auto clear = [](Shared& all) { all.clear_unless_of({1, 2}, 5); };
  const auto is_new = [](Shared& all) { return all.at(1) == 7; };
  const auto is_due = [](Shared& all) { return all.earliest() <= 7; };
  const std::vector<Timekeeping::Plot> plots = {
      {{},
       {set({1, 1}, 7), set({300, 1}, 8), look},
       [&](Shared& all) { return all.limit() > 300 && is_due(all); }},
      {{}, {set({1, 1}, 7), set({2, 1}, 8)}, is_due},
      {set({1, 1}, 5), {set({2, 1}, 7), search}, is_due},
      {set({1, 1}, 5), {set({1, 3}, 7), renew}, is_new},
      {set({1, 1}, 5), {set({1, 3}, 7), clear}, is_new},
  };
  for (size_t index = 0; index < plots.size(); ++index) {
    CAPTURE(index);
    check(factory_of<Timekeeping>(&plots[index]), {1500, 2, true});
  }
}

}  // namespace dwcas::test
