// Sets and maps. An operation is a letter and a key from 1 to 7, of which 6 and 7 are long:
//
//   a  add if absent    s  set    d  delete    h  has    g  get    u  get, then put if unchanged
//   w  walk all keys, of which the one named is never deleted
#include "checker/script.h"
#include "checker/search.h"
#include "tables/table.h"

namespace dwcas::test {
namespace {

constexpr size_t kKeys = 8;
constexpr size_t kPageWords = 511;

struct Access {
  char letter;
  size_t key;
  uint64_t expected = 0;  // Values are serial numbers, and 0 is none.
  uint64_t value = 0;
  bool succeeded = false;
  uint64_t began = 0;
  uint64_t ended = 0;
};

struct MapModel {
  bool apply(const Access& access, bool /*contended*/) {
    uint64_t& held = values[access.key];
    if (access.letter == 'g') return held == access.value;
    if (access.letter == 'h') return access.succeeded == (held != 0);
    if (access.letter == 'd') return access.succeeded == (std::exchange(held, 0) != 0);
    const bool stores = access.letter == 's' || held == access.expected;
    if (stores) held = access.value;
    return access.succeeded == stores;
  }

  std::array<uint64_t, kKeys> values{};
};

// The script's capacity is how many words a value has.
template <class Shared>
class Mapping final : public Scenario {
 public:
  explicit Mapping(const Script& script)
      : script_(script),
        max_bytes_(round_up(script.capacity * 40 + 1600, kGranuleBytes) - 8),
        table_(build<Shared>(max_bytes_, HashSeed{})) {
    history_.reserve(64);
    for (uint32_t id = 0; id < kThreads; ++id) locals_[id].caller = {id, &threads_};
    perform(kMain, script.before);
  }

  [[nodiscard]] int threads() const override { return static_cast<int>(script_.threads.size()); }
  void run(int thread) override { perform(thread, script_.threads[thread]); }

  void verify() override {
    const uint64_t size = table_.size(locals_[kMain]);
    perform(kMain, "g1g2g3g4g5g6g7d1d2d3d4d5d6d7");
    require(has_sequential_order(history_, MapModel{}), "not linearizable");
    require(std::count_if(history_.end() - 7, history_.end(), std::mem_fn(&Access::succeeded)) ==
                static_cast<ptrdiff_t>(size),
            "the size is wrong");
    const std::vector<std::byte> rest(max_bytes_ - kGranuleBytes);
    const Value all{{0, kFirstPayloadTag}, rest};
    require(table_.put(locals_[kMain], key(1), all, nullptr) == Status::kOk &&
                table_.put(locals_[kMain], key(2), {}, nullptr) == Status::kFull,
            "memory leaked or was freed twice");
  }

 private:
  static constexpr uint32_t kMain = kThreads - 1;

  static Key key(size_t number) {
    static constexpr std::string_view kLong = "6 ............................ 7";
    static constexpr std::array<std::string_view, kKeys> kNames = {
        "", "1", "2", "3", "4", "5", kLong.substr(0, 31), kLong};
    return Key(std::as_bytes(std::span(kNames[number])));
  }

  void perform(uint32_t id, std::string_view operations) {
    for (size_t i = 0; i < operations.size(); i += 2) {
      const size_t number = operations[i + 1] - '0';
      if (operations[i] == 'w') {
        walk(id, number);
      } else if (operations[i] == 'u') {
        const uint64_t seen = record(id, {'g', number});
        record(id, {'a', number, seen});
      } else {
        versions_[id] = {};
        record(id, {operations[i], number});
      }
    }
  }

  uint64_t record(uint32_t id, Access begun) {
    Access& access = history_.emplace_back(begun);
    access.began = ++clock_;
    const Key named = key(access.key);
    if (access.letter == 'h') {
      access.succeeded = table_.has(locals_[id], named);
    } else if (access.letter == 'd') {
      access.succeeded = table_.remove(locals_[id], named);
    } else if (access.letter == 'g') {
      access.value = get(id, named);
    } else {
      access.value = history_.size();
      scratch_[id].assign(script_.capacity, access.value);
      const Value value{{access.value, script_.capacity == 0 ? 0 : kFirstPayloadTag},
                        std::as_bytes(std::span(scratch_[id]))};
      const Version* expected = access.letter == 'a' ? &versions_[id] : nullptr;
      access.succeeded = table_.put(locals_[id], named, value, expected) == Status::kOk;
    }
    access.ended = ++clock_;
    return access.value;
  }

  uint64_t get(uint32_t id, const Key& named) {
    auto& words = scratch_[id];
    EntryView entry{};
    const bool found = table_.get(locals_[id], named, entry, [&](uint32_t /*tag*/, size_t length) {
      words.assign(length / 8, 0);
      return reinterpret_cast<std::byte*>(words.data());
    });
    versions_[id] = found ? entry.version : Version{};
    if (!found || script_.capacity == 0) return found ? entry.value.bits : 0;
    require(std::ranges::count(words, words[0]) == script_.capacity, "a value was torn");
    return words[0];
  }

  void walk(uint32_t id, size_t stays) {
    std::array<std::byte, 32> bytes{};
    size_t length = 0;
    const auto place = [&](size_t size) { return (length = size) <= 32 ? bytes.data() : nullptr; };
    uint32_t seen = 0;
    for (size_t last = 0; table_.next(locals_[id], key(last), place); seen |= 1U << last) {
      for (last = 1; !std::ranges::equal(key(last).bytes(), std::span(bytes).first(length));) {
        require(++last < kKeys, "a key was torn");
      }
      require((seen >> last & 1) == 0, "a walk met a key twice");
    }
    require((seen >> stays & 1) != 0, "a walk missed a key");
  }

  const Script& script_;
  uint64_t max_bytes_;
  ParkedThreads<Checked> threads_;
  Shared table_;
  std::array<typename Shared::Local, kThreads> locals_{};
  std::array<Version, kThreads> versions_{};
  std::array<std::vector<uint64_t>, kThreads> scratch_;
  std::vector<Access> history_;
  uint64_t clock_ = 0;
};

template <class Shared>
Factory mapping(const Script& script) {
  return [=] { return std::make_unique<Mapping<Shared>>(script); };
}

// Follows links as a garbage-collected list may, without checking that they still stand.
struct UnvalidatedList : HarrisMichaelList<Checked> {
  using HarrisMichaelList::HarrisMichaelList;

  [[nodiscard]] bool contains(const Key& key) const {
    Place at{};
    for (start_at(0, at); at.from.ref() != 0; at.from = at.link) {
      const auto order = entries.compare(entries.view(at.from.ref()), key, [] { return true; });
      at.link = entries[at.from.ref()].link.load();
      if (std::is_gteq(order)) return std::is_eq(order) && !at.link.has(kMarked);
    }
    return false;
  }
};

struct UnvalidatedSet : Table<Checked, KeyOrder<Checked>, UnvalidatedList> {
  using Table::Table;

  bool has(Local& /*local*/, const Key& key) { return list_.contains(key); }
};

const Script kRecycling{0, "a1a2", {"h2", "d1a3"}};

}  // namespace

TEST_CASE_TEMPLATE("table", Index, KeyOrder<Checked>, SplitOrder<Checked>) {
  const std::vector<Script> scripts = {
      kRecycling,
      {0, "a1", {"u1", "u1"}},
      {2, "a2", {"s2", "d2a2"}},
      {0, "a1a3", {"a2", "d1", "d3a1"}},
      {2, "a6", {"g6h7", "s7d6a6", "u6"}},
      {0, "a1a2a3a4", {"w3", "d1s3a5", "a6d4a7"}},  // Enough keys for the table to grow.
      {1, "", {"a1a2a3u2", "a4a5d2g1", "s7s2h3a6", "d1u2s5d4"}},
  };
  for (size_t index = 0; index < scripts.size(); ++index) {
    CAPTURE(index);
    const Factory factory = mapping<Table<Checked, Index>>(scripts[index]);
    check_safe(factory);
    CHECK(explore_frozen(factory).report() == "");
  }
}

// A value that fills a page is what makes the heap reuse bytes within a short script.
TEST_CASE("a value is never read from recycled bytes") {
  const Factory factory =
      mapping<Table<Checked, SplitOrder<Checked>>>({kPageWords, "s1", {"g1", "s1s1s1"}});
  CHECK(explore_all(factory, 1).report() == "");
}

TEST_CASE("caught: contains without validation") {
  check_wrong(mapping<UnvalidatedSet>(kRecycling));
}

}  // namespace dwcas::test
