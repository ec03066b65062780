// Maps, sets and caches. A key is a letter, and a capital is too long for its entry. A value is a
// digit, which is a number, or a letter, which is a payload. An outcome lists keys and values.
#include <doctest/doctest.h>

#include <cctype>
#include <map>
#include <thread>

#include "classes/cache.h"
#include "killpoints/bytes.h"
#include "killpoints/peer.h"

namespace dwcas::test {
namespace {

using std::chrono::milliseconds;

constexpr uint32_t kBlocks = 32;
constexpr uint32_t kCacheEntries = 3;
constexpr auto kBytesTag = static_cast<uint32_t>(Tag::kBytes);
constexpr uint64_t kLongLife = 60'000;
constexpr char kClaimed = '#';
constexpr std::string_view kSurvivorKeys = "stuvwxyz";

// Made beforehand, so that a victim is stepped through little but the product.
std::array<Bytes, 128> keys;
std::array<Bytes, 128> payloads;

struct Inbox final : ReadTarget {
  std::byte* place(uint32_t /*tag*/, size_t length) override {
    bytes.resize(length);
    return bytes.data();
  }

  Bytes bytes;
};

bool is_cache(Peer& peer) { return (peer.member().interfaces() & kInterfaceBit<CacheMember>) != 0; }

Status store(Peer& peer, const Key& key, Value value, uint64_t ttl = 0) {
  if (is_cache(peer)) return peer.in<calls::CacheSet>()->set(key, value, ttl);
  return peer.in<calls::Put>()->put(key, value, nullptr);
}

bool read(Peer& peer, const Key& key, EntryView& entry, Inbox& inbox, Touch touch = Touch::kUse) {
  if (is_cache(peer)) return peer.in<calls::CacheGet>()->get(key, touch, entry, inbox);
  return peer.in<calls::Get>()->get(key, entry, inbox);
}

Key key(char name) { return Key(keys[name]); }
Value number(double value) { return {{std::bit_cast<uint64_t>(value), kNumberTag}, {}}; }
Value payload(const Bytes& bytes) { return {{0, kBytesTag}, bytes}; }

Status try_put(Peer& peer, char name, char value, uint64_t ttl = 0) {
  const bool is_number = std::isdigit(value) != 0;
  return store(peer, key(name), is_number ? number(value - '0') : payload(payloads[value]), ttl);
}

// Each pair is a key and its value.
Act put(const char* pairs, uint64_t ttl = 0) {
  return [=](Peer& peer) {
    for (const char* pair = pairs; *pair != 0; pair += 2) {
      require(try_put(peer, pair[0], pair[1], ttl) == Status::kOk, "a put was refused");
    }
  };
}

Act erase(char name) {
  return [=](Peer& peer) { peer.in<calls::Remove>()->remove(key(name)); };
}

Act increment(char name) {
  return [=](Peer& peer) {
    double by = 1;
    is_cache(peer) ? peer.in<calls::CacheAdd>()->add(key(name), by, kLongLife)
                   : peer.in<calls::Add>()->add(key(name), by);
  };
}

// 0 if it has none.
char value_of(Peer& peer, char name, Touch touch = Touch::kUse) {
  Inbox inbox;
  EntryView entry{};
  if (!read(peer, key(name), entry, inbox, touch)) return 0;
  if (entry.value.tag == kNumberTag)
    return static_cast<char>('0' + std::bit_cast<double>(entry.value.bits));
  const auto value = static_cast<char>(inbox.bytes.at(0) & std::byte{127});
  require(inbox.bytes == payloads[value], "a value is torn");
  return value;
}

Act get(char name, Touch touch = Touch::kUse) {
  return [=](Peer& peer) { value_of(peer, name, touch); };
}

void wait_a_second(Peer& /*peer*/) { std::this_thread::sleep_for(milliseconds(1000)); }
void claim(Peer& peer) {
  require(peer.in<calls::Claim>()->claim(key(kClaimed)) == Status::kOk, "no claim");
}

using Listing = std::map<char, char>;

// By a walk, which must agree with looking each key up.
Listing list(Peer& peer) {
  Listing walked;
  Inbox inbox;
  for (char name = 0; peer.in<calls::NextKey>()->next(key(name), inbox);) {
    name = static_cast<char>(inbox.bytes.at(0) & std::byte{127});
    require(inbox.bytes == keys[name], "a key is torn");
    require(walked.emplace(name, 0).second, "a key is there twice");
  }
  Listing found;
  for (char name = 'A'; name <= 'z'; ++name) {
    if (const char value = value_of(peer, name)) found[name] = value;
    // A cache's walk also gives what has expired.
    require(walked.contains(name) ? found.contains(name) || is_cache(peer) : !found.contains(name),
            "a walk and a search disagree");
  }
  return found;
}

void clear(Peer& peer) {
  for (const auto& [name, value] : list(peer)) peer.in<calls::Remove>()->remove(key(name));
}

// How many entries of one block it keeps.
int refill(Peer& peer) {
  constexpr int kOffered = kBlocks + 8;
  for (int index = 0; index < kOffered; ++index) {
    store(peer, Key(bytes_named(index, 2)), number(index));
  }
  int kept = 0;
  for (int index = 0; index < kOffered; ++index) {
    Inbox inbox;
    EntryView entry{};
    if (!read(peer, Key(bytes_named(index, 2)), entry, inbox)) continue;
    require(entry.value.bits == number(index).item.bits, "an entry was given out twice");
    kept += peer.in<calls::Remove>()->remove(Key(bytes_named(index, 2))) ? 1 : 0;
  }
  return kept;
}

void require_as_new(Survivors& peers) {
  Peer& successor = peers.successor();
  clear(successor);
  Peer unused(fresh(peers.object));
  const Bytes everything = bytes_named('a', bytes_in(kBlocks - 1));
  store(successor, key('a'), payload(everything));
  Inbox inbox;
  EntryView entry{};
  require(read(successor, key('a'), entry, inbox), "the table's bytes are not all back");
  require(inbox.bytes == everything, "a block was given out twice");
  successor.in<calls::Remove>()->remove(key('a'));
  require(refill(successor) == refill(unused), "it holds more or less than a new one");
  require(successor.in<calls::CountKeys>()->size() == 0, "the size is wrong once it is empty");
}

void require_sound_cache(Survivors& peers) {
  Peer& successor = peers.successor();
  require(peers.survivor.in<calls::Claim>()->claim(key(kClaimed)) == Status::kOk,
          "a claim of the dead stands");
  require(successor.in<calls::Claim>()->claim(key(kClaimed)) == Status::kClaimed,
          "a key was claimed twice");
  peers.require_wakes(Side::kTake,
                      [&] { peers.survivor.in<calls::EndClaim>()->end_claim(key(kClaimed)); });
  std::this_thread::sleep_for(std::chrono::hours(1));
  const uint64_t size = successor.in<calls::CountKeys>()->size();
  require(size == list(successor).size(), "what has expired is not purged");
  require(successor.in<calls::Purge>()->purge(UINT64_MAX) == kNever, "the purger never rests");
}

std::string judge(Trial& trial, Survivors& peers) {
  Listing outcome;
  Listing expected;
  if (trial.recovers_late()) {
    outcome = list(peers.survivor);
    for (const char name : kSurvivorKeys) try_put(peers.survivor, name, '7');
    expected = list(peers.survivor);
  }
  peers.recover();
  const uint64_t size = peers.successor().in<calls::CountKeys>()->size();
  const Listing found = list(peers.successor());
  if (!trial.recovers_late()) outcome = expected = found;
  // A cache that went on with too low a count is brought back to its maximum.
  const size_t most = is_cache(peers.survivor) ? kCacheEntries : kBlocks;
  require(found.size() == std::min(expected.size(), most) && std::ranges::includes(expected, found),
          "recovery left the wrong entries");
  require(size == found.size(), "the size is wrong");
  if (is_cache(peers.survivor)) require_sound_cache(peers);
  require_as_new(peers);
  std::string text;
  for (const auto& [name, value] : outcome) text += {name, value};
  return text;
}

void check(const std::string& name, const Act& prelude, const Act& operation,
           const std::vector<std::string>& outcomes, size_t recoveries = 0) {
  for (int letter = 1; letter < 128; ++letter) {
    keys[letter] = bytes_named(letter, std::isupper(letter) != 0 ? 40 : 1);
    payloads[letter] = bytes_named(letter, std::isupper(letter) != 0 ? 700 : 70);
  }
  const bool caching = name.starts_with("cache");
  check_kills(name, outcomes, recoveries, [&](Trial& trial) {
    const Structure structure = caching ? Structure::kCache : Structure::kHashTable;
    Survivors peers(trial, object_in(trial, structure, kCacheEntries, bytes_in(kBlocks)));
    peers.kill(prelude, operation);
    // Each process has its own clock, and this one must not be behind the victim's.
    wait_a_second(peers.survivor);
    return judge(trial, peers);
  });
}

Act set_maximum(uint32_t max) {
  return [=](Peer& peer) { peer.in<calls::ReconfigureCache>()->reconfigure({max}); };
}

// The outcome is the maximum. The cache was full, and must have exactly that many entries.
std::string lower_maximum(Trial& trial) {
  Survivors peers(trial, object_in(trial, Structure::kCache, kCacheEntries, bytes_in(kBlocks)));
  peers.kill(put("a1bxc3"), set_maximum(1));
  if (trial.recovers_late()) put("s7")(peers.survivor);
  peers.recover();
  const uint32_t max = peers.successor().in<calls::CacheSettings>()->settings().max;
  require(list(peers.successor()).size() == max, "the entries do not match the maximum");
  set_maximum(kCacheEntries)(peers.successor());
  require_as_new(peers);
  return std::to_string(max);
}

void grow(Peer& peer) {
  const auto& linked = testing::taken[static_cast<size_t>(testing::Path::kSentinelLinked)];
  const uint64_t before = linked;
  put("d4e5f6g7")(peer);
  require(linked > before, "the table did not grow");
}

void add_to_set(Peer& peer) {
  const Version absent;
  peer.in<calls::PutIfUnchanged>()->put(key('B'), number(0), &absent);
}

}  // namespace

TEST_CASE("map") {
  check("map: insert", put("a1"), put("Bx"), {"a1", "Bxa1"}, 2);
  check("map: replace", put("aXb2"), put("ay"), {"aXb2", "ayb2"}, 3);
  check("map: delete", put("Axb2"), erase('A'), {"Axb2", "b2"}, 3);
  check("map: increment", put("a1b2"), increment('a'), {"a1b2", "a2b2"});
  check("map: grow", put("a1b2c3"), grow,
        {"a1b2c3", "a1b2c3d4", "a1b2c3d4e5", "a1b2c3d4e5f6", "a1b2c3d4e5f6g7"}, 5);
  check("map: trim", all({put("aXbY"), erase('a')}),
        [](Peer& peer) { peer.in<calls::Trim>()->trim(); }, {"bY"});
}

TEST_CASE("set") {
  check("set: add", put("a0"), add_to_set, {"a0", "B0a0"});
  check("set: delete", put("a0b0"), erase('a'), {"a0b0", "b0"});
}

TEST_CASE("cache") {
  // A short life has ended before the operation, and a long one outlasts the outcome.
  const Act mixed = all({put("axb2", 5), put("c3", kLongLife), wait_a_second});
  check("cache: set, to expire", put("a1"), put("bx", kLongLife), {"a1", "a1bx"}, 2);
  check("cache: set, evicting for a place", all({put("a1bxc3"), get('a'), get('c')}), put("d4"),
        {"a1bxc3", "a1c3", "a1c3d4"}, 3);
  check("cache: set, evicting for bytes", all({put("aXbY"), get('a')}), put("cZ"),
        {"aXbY", "aX", "aXcZ"});
  check("cache: get and renew", all({put("ax", kLongLife), wait_a_second}), get('a', Touch::kRenew),
        {"ax"});
  check("cache: get what has expired", mixed, get('a'), {"c3"});
  check("cache: increment", put("a1", kLongLife), increment('a'), {"a1", "a2"});
  check("cache: delete", put("axb2"), erase('a'), {"axb2", "b2"});
  check(
      "cache: purge", mixed, [](Peer& peer) { peer.in<calls::Purge>()->purge(UINT64_MAX); }, {"c3"},
      2);
  check_kills("cache: lower the maximum", {"3", "1"}, 2, lower_maximum);
  check("cache: claim", all({}), claim, {""}, 1);
  check("cache: end a claim", all({put("a1"), claim}),
        [](Peer& peer) { peer.in<calls::EndClaim>()->end_claim(key(kClaimed)); }, {"a1"});
}

}  // namespace dwcas::test
