// Sets and maps on real threads, with keys and values that are recycled under their readers.
#include "tables/table.h"

#include <doctest/doctest.h>

#include "os/machine.h"
#include "stress/threads.h"
#include "waiter.h"

namespace dwcas::test {
namespace {

constexpr uint64_t kRounds = 20'000;
constexpr uint64_t kKeys = 40;

// Key `n` is 1 to 6 words of `n`. Its value is a word that starts with `n`, up to 700 times over.
template <class Index>
class Churn {
  using Shared = Table<Machine, Index>;

 public:
  // Returns how many values were damaged, and how many increments of key 0 were lost.
  uint64_t run() {
    on_threads(4, [this](uint32_t id) {
      typename Shared::Local local{{id, &threads_}, {}};
      for (uint64_t round = 0; round < kRounds; ++round) {
        access(local, 1 + (round * 7 + id) % kKeys, round);
        while (!try_increment(local)) {
        }
      }
    });
    typename Shared::Local local{{0, &threads_}, {}};
    return faults_ + (4 * kRounds - counter(local).value.bits);
  }

 private:
  static Key as_key(const std::vector<uint64_t>& words) {
    return Key(std::as_bytes(std::span(words)));
  }

  void access(typename Shared::Local& local, uint64_t n, uint64_t round) {
    const std::vector<uint64_t> key(1 + n % 6, n);
    std::vector<uint64_t> words(1 + round % 700, n << 32 | round);
    EntryView entry{};
    const auto place = [&](uint32_t /*tag*/, size_t length) {
      words.resize(length / 8);
      return reinterpret_cast<std::byte*>(words.data());
    };
    if (round % 3 == 0) {
      const Value value{{0, kFirstPayloadTag}, std::as_bytes(std::span(words))};
      if (table_.put(local, as_key(key), value, nullptr) != Status::kOk) ++faults_;
    } else if (round % 11 == 0) {
      table_.remove(local, as_key(key));
    } else if (table_.get(local, as_key(key), entry, place)) {
      const auto copies = static_cast<uint64_t>(std::ranges::count(words, words[0]));
      if (words[0] >> 32 != n || copies != 1 + static_cast<uint32_t>(words[0]) % 700) ++faults_;
    }
  }

  EntryView counter(typename Shared::Local& local) {
    EntryView entry{};
    table_.get(local, as_key(zero_), entry, [](uint32_t, size_t) -> std::byte* { return nullptr; });
    return entry;
  }

  bool try_increment(typename Shared::Local& local) {
    const EntryView seen = counter(local);
    return table_.put(local, as_key(zero_), {{seen.value.bits + 1, 0}, {}}, &seen.version) ==
           Status::kOk;
  }

  std::unique_ptr<Region<Shared>> region_ =
      Region<Shared>::create(kThreads, uint64_t{1} << 20, HashSeed{1, 2});
  Shared& table_ = region_->structure();
  std::vector<uint64_t> zero_{0};
  ParkedThreads<Machine> threads_;
  std::atomic<uint64_t> faults_{0};
};

}  // namespace

TEST_CASE_TEMPLATE("no value is torn and no update is lost", Index, KeyOrder<Machine>,
                   SplitOrder<Machine>) {
  CHECK(Churn<Index>().run() == 0);
}

// The expected values are Python's, which hashes bytes with SipHash-1-3, under PYTHONHASHSEED=0.
TEST_CASE("the hash is SipHash-1-3, and depends on its seed") {
  const auto of = [](std::string_view text, HashSeed seed) {
    return static_cast<int64_t>(hash(Key(std::as_bytes(std::span(text))), seed));
  };
  CHECK(of("abc", {}) == -4594863902769663758);
  CHECK(of("a key of three words", {}) == -7435603483138485672);
  CHECK(of("abc", {}) != of("abc", {0, 1}));
}

}  // namespace dwcas::test
