// The shipped sets and maps. See mapping.h for the letters.
#include "checker/mapping.h"
#include "checker/random_scripts.h"

namespace dwcas::test {
namespace {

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

// Two threads delete neighbours, so that one of them may lose its place.
class Deleting final : public Scenario {
 public:
  Deleting() {
    for (const uint8_t number : {1, 2, 3}) require(puts(number), "there is no room");
  }

  [[nodiscard]] int threads() const override { return 2; }

  void run(int thread) override {
    Shared::Local local{{static_cast<uint32_t>(thread), &threads_}, {}};
    table_.remove(local, Key(std::array{static_cast<std::byte>(2 + thread)}));
  }

  // These keys come first, so no search passes what is left.
  void verify() override { require(puts(0) && puts(1), "a deleted entry kept its room"); }

 private:
  using Shared = Table<Checked, KeyOrder<Checked>>;

  bool puts(uint8_t number) {
    Shared::Local local{{2, &threads_}, {}};
    return table_.put(local, Key(std::array{std::byte{number}}), {}, nullptr) == Status::kOk;
  }

  ParkedThreads<Checked> threads_;
  Shared table_ = build<Shared>(uint64_t{3 * kGranuleBytes - 8}, HashSeed{});
};

const Script kRecycling{0, "a1a2", {"h2", "d1a3"}};

}  // namespace

TEST_CASE_TEMPLATE("table", Index, KeyOrder<Checked>, SplitOrder<Checked>) {
  const std::vector<Script> scripts = {
      kRecycling,
      {0, "a1", {"u1", "u1"}},
      {0, "", {"i1i1", "i1d1"}},
      {0, "a2", {"i2", "s2i2", "i1i2"}},
      {2, "a2", {"s2", "d2a2"}},
      {0, "a1a3", {"a2", "d1", "d3a1"}},
      {2, "a6", {"g6h7", "s7d6a6", "u6"}},
      {0, "a1a2a3a4", {"w3", "d1s3a5", "a6d4a7"}},  // Enough keys for the table to grow.
      {1, "", {"a1a2a3u2", "a4a5d2g1", "s7s2h3a6", "d1u2s5d4"}},
  };
  for (size_t index = 0; index < scripts.size(); ++index) {
    CAPTURE(index);
    check(mapping<Table<Checked, Index>>(scripts[index]), lock_free(scripts[index]));
  }
}

TEST_CASE_TEMPLATE("random scripts: table", Index, KeyOrder<Checked>, SplitOrder<Checked>) {
  check_random_scripts({{0, 2},
                        {"a3", "a1a3a6", "a1a2a3a4"},
                        {"a1 a2 a5 s2 s6 s3 d1 d2 d6 u2", "h1 h2 g2 g6 w3 d4 t1"}},
                       mapping<Table<Checked, Index>>);
}

TEST_CASE("entries that are reused under a reader") {
  for (const Script& script : std::vector<Script>{{2, "s1", {"g1g1", "s1s1s1"}},
                                                  {0, "a1a6", {"w1w1", "d6a2d2a7"}},
                                                  {0, "a1a2a4", {"h2h4h4", "d2a5d1a3"}}}) {
    check(mapping<Table<Checked, KeyOrder<Checked>>>(script), {10'000, 2});
  }
}

TEST_CASE("a deleted entry's room is free when the deletion returns") {
  check(factory_of<Deleting>(), {300, 2});
}

TEST_CASE("the length of a value is not trusted once its entry has been freed") {
  check_alone([] {
    ParkedThreads<Checked> threads;
    Caller caller{0, &threads};
    auto entries = build<Entries<Checked>>(uint64_t{1000});
    const std::array<std::byte, 1> bytes{};
    Ref made = 0;
    entries.make(caller, 1, Key(bytes), {{0, kFirstPayloadTag}, bytes}, made);
    const EntryView seen = entries.view(made);
    const auto nowhere = [](size_t /*length*/) { return nullptr; };
    CHECK(entries.read_value(seen, nowhere));
    entries.free(caller, made);
    CHECK(!entries.read_value(seen, nowhere));
  });
}

// A value that fills a page is what makes the heap reuse bytes within a short script.
TEST_CASE("a value is never read from recycled bytes") {
  const Factory factory =
      mapping<Table<Checked, SplitOrder<Checked>>>({kPageWords, "s1", {"g1", "s1s1s1"}});
  check(factory, {50, 1});
}

TEST_CASE("a key or a value is never read from trimmed bytes") {
  mapping_discards = 0;
  const Script script{kPageWords, "s1s6s2", {"g1g6", "d1d6d2t1s2"}};
  check(mapping<Table<Checked, KeyOrder<Checked>>>(script), {50, 1});
  CHECK(mapping_discards > 0);
}

TEST_CASE("caught: contains without validation") {
  check_wrong(mapping<UnvalidatedSet>(kRecycling));
}

}  // namespace dwcas::test
