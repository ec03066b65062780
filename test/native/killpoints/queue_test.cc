// The ring, with and without leases. An item is a character: a digit is a number, a small letter
// takes one block, and a capital several pages of blocks. In an outcome, * marks an item that is
// delivered again, ~ one that came only after a delay, and a full stop a queue that is closed.
#include <doctest/doctest.h>

#include <cctype>
#include <thread>

#include "classes/leases.h"
#include "killpoints/bytes.h"
#include "killpoints/peer.h"

namespace dwcas::test {
namespace {

constexpr auto kNumberTag = static_cast<uint32_t>(Tag::kNumber);
constexpr auto kBytesTag = static_cast<uint32_t>(Tag::kBytes);
constexpr uint64_t kMinute = 60'000'000;

struct Shape {
  Structure structure;
  uint32_t blocks = 32;
  size_t capital_bytes = 600;
};

constexpr Shape kRing{Structure::kRing};
constexpr Shape kLeased{Structure::kLeasedRing};
// Only whole pages of the system's can be given back.
constexpr Shape kLargeRing{Structure::kRing, 256, 5000};

// Made beforehand, so that a victim is stepped through little but the product.
std::array<Bytes, 128> payloads;
std::array<std::byte, 8192> inbox;

Status try_push(Peer& peer, char name, bool waiting = false) {
  if (std::isdigit(name) != 0)
    return peer.in<calls::PushScalar>()->push({static_cast<uint64_t>(name), kNumberTag});
  return peer.in<calls::PushPayload>()->push_bytes(kBytesTag, payloads[name], {waiting, waiting});
}

struct Popped {
  PopRequest request{kAnything, {inbox.data(), inbox.data()}};
  LeasingMember::Lease lease{};
};

Status try_pop(Peer& peer, Popped& popped, bool leasing) {
  popped = {};
  if (leasing) return peer.in<calls::Lease>()->lease(popped.request, 0, popped.lease);
  return peer.in<calls::PopWith>()->pop(popped.request);
}

Act push(const char* names) {
  return [=](Peer& peer) {
    for (const char* name = names; *name != 0; ++name) {
      require(try_push(peer, *name) == Status::kOk, "a push was refused");
    }
  };
}

Ref last_lease = 0;

Act pop(bool leasing = false) {
  return [=](Peer& peer) {
    Popped popped;
    require(try_pop(peer, popped, leasing) == Status::kOk, "a pop was refused");
    last_lease = popped.lease.slot;
  };
}

Act lease() { return pop(true); }
void acknowledge(Peer& peer) { peer.in<calls::Acknowledge>()->acknowledge(last_lease); }
void give_back(Peer& peer) { peer.in<calls::GiveBack>()->give_back(last_lease, 0); }
void delay(Peer& peer) { peer.in<calls::GiveBack>()->give_back(last_lease, kMinute); }
void close(Peer& peer) { peer.in<calls::Close>()->close(); }

class Judge {
 public:
  Judge(Trial& trial, Shape shape)
      : peers(trial, object_in(trial, shape.structure, shape.blocks + 8, bytes_in(shape.blocks))),
        trial_(trial),
        leased_(shape.structure == Structure::kLeasedRing) {
    for (const Side side : {Side::kTake, Side::kGive})
      peers.survivor.register_waiter(side, WaitMode::kAsync);
  }

  std::string outcome() {
    const bool kept_one = trial_.recovers_late() && go_on();
    peers.recover();
    for (const Side side : {Side::kTake, Side::kGive}) peers.require_no_waits(side);
    const uint64_t size = peers.successor().in<calls::Size>()->size();
    const size_t before = found_.size();
    drain(peers.successor());
    require(found_.size() - before == size, "the size is wrong");
    std::this_thread::sleep_for(std::chrono::microseconds(2 * kMinute));
    drain(peers.successor(), "~");
    require(std::erase(found_, "Z") == (kept_one ? 1 : 0), "a survivor's item is lost");
    const bool closed = peers.successor().in<calls::CheckOpen>()->closed();
    if (!closed) require_as_new();
    close(peers.successor());
    Popped popped;
    require(try_pop(peers.successor(), popped, false) == Status::kClosed, "a lease stays open");
    // Items that come back have no place in the order.
    if (leased_) std::sort(found_.begin(), found_.end());
    std::string outcome;
    for (const std::string& item : found_) outcome += item;
    return closed ? outcome + "." : outcome;
  }

  Survivors peers;

 private:
  // Uses every cell, and says whether it could leave an item there during recovery.
  bool go_on() {
    drain(peers.survivor);
    for (uint32_t left = peers.object.description.count; left != 0; --left) {
      if (try_push(peers.survivor, '0') == Status::kOk) pop()(peers.survivor);
    }
    return try_push(peers.survivor, 'Z') == Status::kOk;
  }

  void drain(Peer& peer, const char* mark = "") {
    for (Popped popped; try_pop(peer, popped, leased_) == Status::kOk;) {
      auto name = static_cast<char>(popped.request.item.bits);
      if (popped.request.item.tag != kNumberTag) {
        name = static_cast<char>(inbox[0] & std::byte{127});
        const size_t length = Payload::from_bits(popped.request.item.bits).length;
        require(Bytes(inbox.data(), inbox.data() + length) == payloads[name], "an item is torn");
      }
      found_.push_back(std::string(1, name) + (popped.lease.deliveries > 1 ? "*" : "") + mark);
      if (leased_)
        require(peer.in<calls::Acknowledge>()->acknowledge(popped.lease.slot) == Status::kOk,
                "not its lease");
    }
  }

  struct Room {
    int blocks = 0;
    int places = 0;
    uint64_t memory = 0;
  };

  static Room refill(Peer& peer) {
    Room room;
    while (peer.in<calls::PushPayload>()->push_bytes(kBytesTag, bytes_named(room.blocks, 8), {}) ==
           Status::kOk) {
      ++room.blocks;
    }
    for (room.places = room.blocks; try_push(peer, '0') == Status::kOk;) ++room.places;
    for (int index = 0; index < room.places; ++index) {
      pop()(peer);
      require(index >= room.blocks || Bytes(&inbox[0], &inbox[8]) == bytes_named(index, 8),
              "a block was given out twice");
    }
    room.memory = peer.member().weight();
    return room;
  }

  void require_as_new() {
    Peer unused(fresh(peers.object));
    const Room expected = refill(unused);
    const Room room = refill(peers.successor());
    require(room.blocks == expected.blocks, "the queue's bytes are not all back");
    require(room.places == expected.places, "the queue's capacity is not all back");
    // The pool has spare pages, so lost blocks show only here. A survivor may have kept a few.
    require(trial_.recovers_late() || room.memory == expected.memory, "blocks are lost");
    peers.require_wakes(Side::kTake, [&] { push("0")(peers.successor()); });
    peers.require_wakes(Side::kGive, [&] { pop()(peers.successor()); });
  }

  Trial& trial_;
  bool leased_;
  std::vector<std::string> found_;
};

void check(const std::string& name, Shape shape, const Act& prelude, const Act& operation,
           const std::vector<std::string>& outcomes, size_t recoveries = 0) {
  for (int letter = 'A'; letter <= 'z'; ++letter) {
    payloads[letter] = bytes_named(letter, std::isupper(letter) != 0 ? shape.capital_bytes : 20);
  }
  check_kills(name, outcomes, recoveries, [&](Trial& trial) {
    Judge judge(trial, shape);
    judge.peers.kill(
        [&](Peer& victim) {
          prelude(victim);
          // The prelude has woken the survivor, which waits again.
          for (const Side side : {Side::kTake, Side::kGive}) {
            victim.waiter().waiters(side).register_waiter({judge.peers.survivor.id()},
                                                          WaitMode::kAsync);
          }
        },
        operation);
    return judge.outcome();
  });
}

void push_three(Peer& peer) {
  static constexpr std::array<uint64_t, 3> kNumbers{'2', '3', '4'};
  size_t count = kNumbers.size();
  peer.in<calls::PushNumbers>()->push_numbers(reinterpret_cast<const std::byte*>(kNumbers.data()),
                                              count);
}

void pop_three(Peer& peer) {
  size_t count = 3;
  peer.in<calls::PopNumbers>()->pop_numbers(inbox.data(), count);
}

// A ring begins with memory for 256 cells.
void use_254_cells(Peer& peer) {
  for (int count = 0; count < 254; ++count) all({push("0"), pop()})(peer);
}

void wait_for_room(Peer& peer) {
  require(try_push(peer, 'D', true) == Status::kFull, "it was not full");
  peer.doze(Side::kGive);
}

void wait_for_item(Peer& peer) {
  peer.doze(Side::kTake);
  peer.register_waiter(Side::kTake, WaitMode::kAsync);
}

}  // namespace

TEST_CASE("ring") {
  // Leaves the free blocks scattered.
  const Act used = all({push("XaYb"), pop(), pop(), pop()});
  check("ring: push a number", kRing, push("1"), push("2"), {"1", "12"});
  check("ring: push one block", kRing, push("1"), push("a"), {"1", "1a"});
  check("ring: push pages, fresh", kRing, push("a"), push("B"), {"a", "aB"});
  check("ring: push pages, reused", kRing, used, push("C"), {"b", "bC"}, 2);
  check("ring: push, adding cells", kLargeRing, all({use_254_cells, push("1")}), push("ab"),
        {"1", "1a", "1ab"});
  check("ring: push a batch", kRing, push("1"), push_three, {"1", "12", "123", "1234"});
  check("ring: pop a number", kRing, push("12"), pop(), {"12", "2"});
  check("ring: pop one block", kRing, push("ab"), pop(), {"ab", "b"});
  check("ring: pop pages", kRing, all({used, push("Cd"), pop()}), pop(), {"Cd", "d"}, 2);
  check("ring: pop a batch", kRing, push("123a"), pop_three, {"123a", "23a", "3a", "a"});
  check("ring: close", kRing, push("1a"), close, {"1a", "1a."});
  check(
      "ring: trim", kLargeRing, all({push("ABc"), pop(), pop()}),
      [](Peer& peer) { peer.in<calls::Trim>()->trim(); }, {"c"}, 1);
  check("ring: wait for an item", kRing, all({}), wait_for_item, {""}, 2);
  check("ring: wait in turn for room", kRing, push("ABC"), wait_for_room, {"ABC"}, 2);
  check("ring: stop waiting for room", kRing, all({push("ABC"), wait_for_room}),
        [](Peer& peer) { peer.waiter().stop_giving(); }, {"ABC"});
}

TEST_CASE("leases") {
  const Act holding = all({push("Ab"), lease()});
  check("leases: push", kLeased, push("1"), push("A"), {"1", "1A"});
  check("leases: lease a number", kLeased, push("12"), lease(), {"12", "1*2"}, 6);
  check("leases: lease pages", kLeased, push("Ab"), lease(), {"Ab", "A*b"}, 3);
  check("leases: lease from a closed queue", kLeased, all({push("a"), close}), lease(),
        {"a.", "a*."});
  check("leases: lease again", kLeased, all({holding, give_back}), lease(), {"A*b"});
  check("leases: acknowledge", kLeased, holding, acknowledge, {"A*b", "b"}, 2);
  check("leases: give back", kLeased, holding, give_back, {"A*b"});
  check("leases: give back with a delay", kLeased, holding, delay, {"A*b", "A*~b"}, 3);
  check(
      "leases: give back all", kLeased, all({holding, lease()}),
      [](Peer& peer) { peer.in<calls::GiveBackAll>()->give_back_all(0); }, {"A*b*"}, 1);
  check("leases: pop a batch", kLeased, push("12a"), pop_three, {"12a", "1*2a", "2a", "2*a", "a"});
}

}  // namespace dwcas::test
