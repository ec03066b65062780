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

  Status set_blocks(char name, uint32_t blocks, uint64_t ttl = 0) {
    static constexpr std::array<std::byte, bytes_in(8)> kBytes{};
    const Value value{{0, kFirstPayloadTag}, std::span(kBytes).first(bytes_in(blocks))};
    return cache.set(local, key(name), value, ttl);
  }

  // The sum, or 0 if it is refused.
  double increment(char name) {
    double sum = 1;
    return cache.add(local, key(name), sum, 0) == Status::kOk ? sum : 0;
  }

  // Adds so many keys of two bytes, each of which is used that often.
  void fill(uint16_t count, int uses) {
    for (uint16_t number = 0; number < count; ++number) {
      const Key name(std::as_bytes(std::span(&number, 1)));
      for (int use = 0; use <= uses; ++use) as_one_step([&] { cache.set(local, name, {}, 0); });
    }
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

// A write with a time to live reads the clock before each try for room, so a rival can act there.
struct InterruptedClock {
  static uint64_t now() {
    if (rival) rival();
    return 1;
  }

  static inline std::function<void()> rival;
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

TEST_CASE("cache: new settings evict down to the maximum, and leave deadlines alone") {
  check_alone([] {
    User user(4);
    user.set("abcd", 2);
    user.get('c');
    user.cache.reconfigure(user.other, {1, kMaxTtl, true});
    CHECK(user.linked() == "c");
    const auto [max, ttl, renews] = user.cache.settings();
    CHECK((max == 1 && ttl == kMaxTtl && renews));
    user.cache.reconfigure(user.other, {3, 1, false});
    user.set("ef");
    TestClock::tick();
    CHECK(user.cache.size(user.local) == 3);
    TestClock::tick();
    CHECK(user.cache.size(user.local) == 2);
  });
}

TEST_CASE("cache: what has expired is evicted first however it was used, and is not counted") {
  check_alone([] {
    User user(2);
    user.set("aaaa", 1);
    user.set("bb");
    TestClock::tick();
    user.cache.reconfigure(user.local, {1});
    CHECK(user.linked() == "b");
    CHECK(user.stats().evictions == 0);
  });
}

TEST_CASE("cache: only a new value evicts for a place, and never evicts itself") {
  check_alone([] {
    User user(2);
    user.set("ababab");
    CHECK(user.cache.claim(user.local, user.key('x')) == Status::kOk);
    CHECK(user.linked() == "abx");
    user.set("c");
    CHECK(user.get('c'));
    CHECK(user.stats().evictions == 1);
  });
}

TEST_CASE("cache: a write that needs a place and bytes evicts no more than it must") {
  check_alone([] {
    User user(4, 4);
    user.set("abc");
    user.cache.reconfigure(user.local, {3});
    CHECK(user.set_blocks('d', 2, 1) == Status::kOk);
    CHECK(user.cache.size(user.local) == 2);
    CHECK(user.get('d'));
  });
}

TEST_CASE("cache: the value that a write replaces is evicted last, but is if need be") {
  for (const char name : {'a', 'b'}) {
    check_alone([&] {
      User user(4, 4);
      for (const char each : {'a', 'b'}) user.set_blocks(each, 1);
      user.get(name == 'a' ? 'b' : 'a');
      user.set_blocks(name, 1);
      CHECK(user.linked() == std::string{name});
      user.set_blocks(name, 3);
      CHECK(user.linked() == std::string{name});
    });
  }
}

TEST_CASE("cache: a write that finds no room removes its own key's entry, and no other") {
  for (const char name : std::string_view("abcdxy")) {
    check_alone([&] {
      User user(4, 2);
      for (const char claimed : {'x', 'y'}) user.cache.claim(user.other, user.key(claimed));
      user.set({&name, 1});
      CHECK(user.linked() == (name == 'x' ? "y" : name == 'y' ? "x" : "xy"));
    });
  }
}

TEST_CASE("cache: a claim that is too large evicts nothing") {
  check_alone([] {
    User user(4, 2);
    user.set("a");
    const std::array<std::byte, bytes_in(3)> name{};
    CHECK(user.cache.claim(user.local, Key(name)) == Status::kTooLarge);
    CHECK(user.linked() == "a");
  });
}

TEST_CASE("cache: a thread ends only its own claim, on that key") {
  check_alone([] {
    User user(4);
    for (const char name : {'x', 'y'}) user.cache.claim(user.local, user.key(name));
    user.cache.end_claim(user.other, user.key('x'));
    for (const char name : std::string_view("abcdefgh"))
      user.cache.end_claim(user.local, user.key(name));
    CHECK(user.linked() == "xy");
  });
}

TEST_CASE("cache: an increment changes only a live number of its own key") {
  check_alone([] {
    User user(16);
    user.set_blocks('p', 1);
    user.cache.claim(user.local, user.key('x'));
    CHECK((user.increment('p') == 0 && user.increment('x') == 0));
    for (const char name : std::string_view("abcdef")) CHECK(user.increment(name) == 1);
    double sum = 5;
    user.cache.add(user.local, user.key('n'), sum, 1);
    TestClock::tick();
    CHECK(user.increment('n') == 1);
  });
}

TEST_CASE("cache: a read that has no room for the value is not yet a hit") {
  check_alone([] {
    User user(1);
    user.set_blocks('a', 1);
    CHECK(user.get('a'));
    CHECK(user.stats().hits == 0);
  });
}

TEST_CASE("cache: a purge removes no more than it is asked to, and stops there") {
  check_alone([] {
    User user(4);
    user.set("abc", 1);
    TestClock::tick();
    uint64_t next = 0;
    CHECK(!dies_within(100, [&] { next = user.cache.purge(user.local, 1); }));
    CHECK(next <= TestClock::time);
    CHECK(user.cache.purge(user.local, 0) <= TestClock::time);
    CHECK(user.linked().size() == 2);
  });
}

TEST_CASE("cache: a deadline does not apply to what reuses its entry") {
  for (const bool claiming : {false, true}) {
    check_alone([&] {
      User user(4);
      user.set("k");
      user.set("a", 1);
      user.cache.remove(user.local, user.key('a'));
      claiming ? static_cast<void>(user.cache.claim(user.local, user.key('b'))) : user.set("b");
      user.cache.reap(user.other.caller, 0);
      TestClock::tick();
      CHECK(user.cache.size(user.local) == (claiming ? 1 : 2));
    });
  }
}

TEST_CASE("cache: an eviction looks at a bounded number of entries, though all are in use") {
  check_alone([] {
    User user(300, 400);
    user.fill(300, 7);
    CHECK(!dies_within(3000, [&] { user.set("a"); }));
  });
}

TEST_CASE("cache: if the system refuses memory, a write evicts some entries but not all") {
  check_alone([] {
    User user(400, 400);
    user.fill(300, 0);
    memory().refuse({memory().commits(), UINT32_MAX});
    as_one_step([&] { CHECK(user.set_blocks('a', 1) == Status::kOutOfMemory); });
    const uint64_t size = user.cache.size(user.local);
    CHECK((size > 0 && size < 300));
  });
}

TEST_CASE("cache: a write goes on evicting however often a rival takes the room") {
  check_alone([] {
    using Shared = Cache<Checked, InterruptedClock>;
    ParkedThreads<Checked> threads;
    auto cache = build<Shared>(1000U, bytes_in(1), HashSeed{});
    std::array<Shared::Local, 2> locals{};
    for (const uint32_t id : {0, 1}) locals[id].caller = {id, &threads};
    const std::array<std::byte, 2> name{};
    int left = 300;
    InterruptedClock::rival = [&] {
      if (left-- > 0) cache.set(locals[1], Key(std::span(name).first(1)), {}, 0);
    };
    as_one_step([&] { CHECK(cache.set(locals[0], Key(name), {}, 1) == Status::kOk); });
    InterruptedClock::rival = {};
    CHECK(left < 0);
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
