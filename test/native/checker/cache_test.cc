// The cache. An operation is a letter and a key from 1 to 4:
//
//   s  set      e  set, to expire in one tick      g  get      r  get and renew      d  delete
//   i  add 1, to a key that is not set      c  claim, and end the claim
//   t  let a tick pass (any key)            p  purge (any key)      x  as e, but with no payload
//   m  reconfigure, with the key's digit as the maximum and the time to live
#include "checker/random_scripts.h"

#include "checker/clock.h"
#include "tables/cache.h"

namespace dwcas::test {
namespace {

constexpr uint32_t kMain = kThreads - 1;
constexpr size_t kBlocks = 8;
constexpr size_t kWords = 8;  // A value of this length and its entry take three blocks.
constexpr uint32_t kScalarTag = 1;
constexpr uint64_t kNotYet = UINT64_MAX;

struct StoppedClock {
  static uint64_t now() { return 1; }
};

// Over all executions so far.
uint64_t evictions = 0;

// The script's capacity is the most entries.
template <class Clock>
class Caching final : public Scenario {
  using Shared = Cache<Checked, Clock>;

 public:
  explicit Caching(const Script& script)
      : script_(script), cache_(build<Shared>(script.capacity, bytes_in(kBlocks), HashSeed{})) {
    writes_.reserve(32);
    for (uint32_t id = 0; id < kThreads; ++id) locals_[id].caller = {id, &threads_};
    perform(kMain, script.before);
  }

  [[nodiscard]] int threads() const override { return static_cast<int>(script_.threads.size()); }
  void run(int thread) override { perform(thread, script_.threads[thread]); }

  void verify() override {
    auto& local = locals_[kMain];
    const uint64_t evicted = cache_.stats(local.caller).evictions;
    evictions += evicted;
    const auto [max, ttl, renews] = cache_.settings();
    require(ttl == 0 || (ttl == max && renews == (max % 2 != 0)), "two settings were mixed");
    const uint64_t size = cache_.size(local);
    uint64_t found = 0;
    for (const char name : kNames) {
      const uint64_t value = get(kMain, name, Touch::kPeek);
      const uint64_t increments = state_of(name).increments;
      require(evicted != 0 || increments == 0 || value == increments, "an increment was lost");
      if (value != 0) ++found;
      cache_.remove(local, key(name));
    }
    require(size == found, "the size is wrong, or over the maximum");
    require(cache_.size(local) == 0, "the count has drifted");
    require_all_bytes();
  }

 private:
  static constexpr std::string_view kNames = "1234";

  // A set or a delete. Its place in `writes_`, from 1, is the value.
  struct Write {
    char name;
    uint64_t began;
    uint64_t ended = kNotYet;
    uint64_t expired_by = kNever;
  };

  struct KeyState {
    uint64_t increments = 0;
    bool renewed = false;
    bool claimed = false;
  };

  static constexpr uint64_t bytes_in(size_t blocks) { return blocks * kGranuleBytes - 8; }
  static Key key(char name) { return Key(std::as_bytes(std::span(&kNames[name - '1'], 1))); }
  KeyState& state_of(char name) { return keys_[name - '1']; }

  void perform(uint32_t id, std::string_view operations) {
    for (size_t at = 0; at < operations.size(); at += 2) {
      const char letter = operations[at];
      const char name = operations[at + 1];
      if (letter == 's' || letter == 'e' || letter == 'x' || letter == 'd') write(id, name, letter);
      if (letter == 'r') state_of(name).renewed = true;
      if (letter == 'g' || letter == 'r')
        get(id, name, letter == 'r' ? Touch::kRenew : Touch::kUse);
      if (letter == 'i') increment(id, name);
      if (letter == 'c') claim(id, name);
      if (letter == 'm') reconfigure(id, name - '0');
      if (letter == 't') TestClock::tick();
      if (letter == 'p') cache_.purge(locals_[id], UINT64_MAX);
    }
  }

  void write(uint32_t id, char name, char letter) {
    Write& write = writes_.emplace_back(Write{name, ++order_});
    const bool expires = letter == 'e' || letter == 'x';
    if (letter == 'd') {
      cache_.remove(locals_[id], key(name));
    } else {
      words_[id].fill(writes_.size());
      const Value value = letter == 'x'
                              ? Value{{writes_.size(), kScalarTag}, {}}
                              : Value{{0, kFirstPayloadTag}, std::as_bytes(std::span(words_[id]))};
      require(cache_.set(locals_[id], key(name), value, expires ? 1 : 0) == Status::kOk,
              "a set was refused");
    }
    write.ended = ++order_;
    if (expires) write.expired_by = TestClock::time + TestClock::kTick;
  }

  // 0 for a miss.
  uint64_t get(uint32_t id, char name, Touch touch) {
    const uint64_t began = ++order_;
    const uint64_t time = TestClock::time;
    auto& words = words_[id];
    const auto place = [&](uint32_t /*tag*/, size_t length) {
      return length == sizeof words ? reinterpret_cast<std::byte*>(words.data()) : nullptr;
    };
    EntryView entry{};
    uint64_t deadline = 0;
    words = {};
    if (!cache_.get(locals_[id], key(name), touch, entry, deadline, place)) return 0;
    if (entry.value.tag == kNumberTag) {
      const auto count = static_cast<uint64_t>(std::bit_cast<double>(entry.value.bits));
      require(count != 0 && count <= state_of(name).increments, "a count was made up");
      return count;
    }
    if (entry.value.tag == kScalarTag) words.fill(entry.value.bits);
    require(std::ranges::count(words, words[0]) == kWords, "a value was torn");
    require(words[0] - 1 < writes_.size() && writes_[words[0] - 1].name == name,
            "a value was another key's");
    const Write& source = writes_[words[0] - 1];
    require(time < source.expired_by || state_of(name).renewed, "a value had expired");
    for (const Write& other : writes_) {
      require(other.name != name || other.began < source.ended || began < other.ended,
              "a value had been replaced");
    }
    return words[0];
  }

  void reconfigure(uint32_t id, uint32_t number) {
    cache_.reconfigure(locals_[id], {number, number, number % 2 != 0});
  }

  void increment(uint32_t id, char name) {
    ++state_of(name).increments;
    double sum = 1;
    require(cache_.add(locals_[id], key(name), sum, 0) == Status::kOk, "an increment was refused");
  }

  void claim(uint32_t id, char name) {
    if (cache_.claim(locals_[id], key(name)) != Status::kOk) return;
    require(!std::exchange(state_of(name).claimed, true), "a key was claimed twice");
    step();
    state_of(name).claimed = false;
    cache_.end_claim(locals_[id], key(name));
  }

  void require_all_bytes() {
    auto& local = locals_[kMain];
    static constexpr std::array<std::byte, bytes_in(kBlocks - 1)> kRest{};
    const uint64_t before = cache_.stats(local.caller).evictions;
    cache_.set(local, key('1'), {{0, kFirstPayloadTag}, kRest}, 0);
    require(cache_.size(local) == 1, "memory leaked");
    cache_.set(local, key('2'), {}, 0);
    require(cache_.stats(local.caller).evictions == before + 1, "memory was freed twice");
  }

  const Script& script_;
  ParkedThreads<Checked> threads_;
  Shared cache_;
  std::array<typename Shared::Local, kThreads> locals_{};
  std::array<std::array<uint64_t, kWords>, kThreads> words_{};
  std::array<KeyState, kNames.size()> keys_{};
  std::vector<Write> writes_;
  uint64_t order_ = 0;
};

void check_scripts(const std::vector<Script>& scripts) {
  for (size_t index = 0; index < scripts.size(); ++index) {
    CAPTURE(index);
    check(factory_of<Caching<TestClock>>(scripts[index]), {3000, 1, true});
  }
}

const Script kExpiring{4, "", {"e1d1", "t1g1"}};

}  // namespace

TEST_CASE("cache: eviction") {
  evictions = 0;
  check_scripts({
      {1, "s1", {"g1g2", "s2s1"}},
      {2, "i1", {"i2g1", "i3g2"}},        // Both may see the last free place.
      {4, "s1s2", {"g1s1", "s3", "d2"}},  // There are places, but no bytes.
      {2, "i1i2", {"i1i3", "i4g1"}},
      {2, "i1", {"i2", "i3", "i4"}},
      {2, "s1", {"x2", "s3s4"}},  // The first deadline may have no memory yet.
      {1,
       "i1",
       {"i2", "i3"}},  // One finds nothing to evict, between the other's eviction and write.
  });
  CHECK(evictions > 0);
}

TEST_CASE("cache: increments and claims") {
  check_scripts({
      {4, "", {"i1i1", "i1g1", "i2i1"}},
      {4, "e2t1", {"i1i1", "g2i1"}},
      {4, "", {"c1c1", "c1i2"}},
      {4, "x3t1x1t1", {"i1", "p1x2"}},  // The entry that has expired is reused, to expire later.
  });
}

TEST_CASE("cache: expiry") {
  check_scripts({
      kExpiring,
      {4, "e1", {"g1g1", "t1g1s2"}},
      {4, "x1t1", {"g1", "d1x2"}},
      {4, "e1t1", {"p1", "e1g1t1g1"}},
      {4, "e1", {"t1r1", "r1d1e2t1g2"}},  // The second key takes over the entry of the first.
  });
}

TEST_CASE("cache: the maximum changes while others write") {
  check_scripts({
      {3, "i1i2i3", {"m1", "i4"}},
      {2, "i1i2", {"m1", "i3", "i4"}},  // Each write may have evicted, and not yet added.
      {4, "i1", {"m1", "i2i3"}},
      {3, "i1i2i3", {"m1", "m2i4", "d1"}},
      {1, "s1", {"m2m1", "x2s3"}},
  });
}

TEST_CASE("random scripts: cache") {
  check_random_scripts({{1, 2, 4},
                        {"", "s1", "e1i3", "x2e1t1"},
                        {"s1 s2 e1 x2 d1 i3", "g1 g2 r1 g3 i3", "t1 p1 c4 i3 m1 m2"}},
                       factory_of<Caching<TestClock>, Script>);
}

TEST_CASE("caught: a cache whose clock has stopped") {
  check_wrong(factory_of<Caching<StoppedClock>>(kExpiring), "a value had expired");
}

}  // namespace dwcas::test
