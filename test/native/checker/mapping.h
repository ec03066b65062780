// Sets and maps. An operation is a letter and a key from 1 to 7, of which 6 and 7 are long:
//
//   a  add if absent    s  set    d  delete    h  has    g  get    u  get, then put if unchanged
//   w  walk all keys, of which the one named is never deleted
//   i  add 1000 to the value, in a script whose values have no words       t  trim (any key)
#pragma once

#include "checker/check.h"
#include "checker/search.h"
#include "tables/table.h"

namespace dwcas::test {

inline constexpr size_t kKeys = 8;
inline constexpr size_t kPageWords = 511;
inline constexpr uint64_t kIncrement = 1000;

// Over all executions so far.
inline uint64_t mapping_discards = 0;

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
    if (access.letter == 'i') return access.succeeded && (held += kIncrement) == access.value;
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
    mapping_discards += memory().discards();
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
      } else if (operations[i] == 't') {
        table_.trim();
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
    } else if (access.letter == 'i') {
      double sum = kIncrement;
      access.succeeded = table_.add(locals_[id], named, sum) == Status::kOk;
      access.value = static_cast<uint64_t>(sum);
    } else {
      access.value = history_.size();
      scratch_[id].assign(script_.capacity, access.value);
      const auto bits = std::bit_cast<uint64_t>(static_cast<double>(access.value));
      const Value value{{bits, script_.capacity == 0 ? 0 : kFirstPayloadTag},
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
    if (!found) return 0;
    if (script_.capacity == 0)
      return static_cast<uint64_t>(std::bit_cast<double>(entry.value.bits));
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

}  // namespace dwcas::test
