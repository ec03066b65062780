// Pools have spare pages, which hide a leak from a short script. So these repeat every way of
// taking and giving back a node, and after the first rounds must commit no more memory.
#include "checker/channels.h"
#include "sync/mutex.h"
#include "tables/table.h"

namespace dwcas::test {
namespace {

void require_flat(const std::function<void()>& round) {
  for (int count = 0; count < 6; ++count) round();
  const uint64_t commits = memory().commits();
  for (int count = 0; count < 6; ++count) round();
  require(memory().commits() == commits, "memory leaks");
}

void cycle_channel(Kind kind) {
  ParkedThreads<Checked> threads;
  const auto channel = make_channel(kind, threads, 2, 4);
  Port& port = channel->port(0);
  const std::array<std::byte, 1> bytes{};
  Item item{};
  require_flat([&] {
    const uint64_t moved = port.moved();
    require(port.expect(kWaiters + 1) == Status::kOk, "reservations leak");
    port.expect(2);
    require(port.push({}) == Status::kOk && port.push_bytes(bytes, false) == Status::kOk &&
                port.push({}) == Status::kFull,
            "the capacity has changed");
    require(port.pop(item, kAnything, nullptr, true) == Status::kOk, "an item was lost");
    port.expect(0);
    require(port.pop_taken(item, nullptr, true) == Status::kOk, "an item was lost");
    port.push({});
    port.expect(1);
    require(port.pop(item, kAnything, nullptr, true) == Status::kOk, "an item was lost");
    require(port.moved() == moved + 6, "a thread's pushes and pops are miscounted");
  });
  port.close();
  require_flat([&] {
    require(port.push({}) == Status::kClosed && port.push_bytes(bytes, false) == Status::kClosed,
            "a push after the close");
    port.expect(1);
  });
}

}  // namespace

TEST_CASE("a channel reuses its memory") {
  for (size_t kind = 0; kind < static_cast<size_t>(Kind::kCount); ++kind) {
    CAPTURE(kind);
    check_alone([&] { cycle_channel(static_cast<Kind>(kind)); });
  }
}

TEST_CASE("a lock reuses its memory") {
  check_alone([] {
    ParkedThreads<Checked> threads;
    auto lock = build<Mutex<Checked>>(1U, kWaiters);
    SourceOf<Source<Checked>, Mutex<Checked>> member(lock, 0, threads);
    require_flat([&] {
      require(member.expect(1) == Status::kTryAgain, "it would wait for a free lock");
      lock.try_acquire(member.local, false);
      require(member.expect(kWaiters + 1) == Status::kOk, "reservations leak");
      lock.release(member.local);
      member.expect(0);
    });
  });
}

TEST_CASE("a table reuses its memory") {
  check_alone([] {
    using Shared = Table<Checked, KeyOrder<Checked>>;
    ParkedThreads<Checked> threads;
    auto table = build<Shared>(uint64_t{bytes_in(8)}, HashSeed{});
    Shared::Local local{{0, &threads}, {}};
    const std::array<std::byte, 32> bytes{};
    require_flat([&] {
      for (int count = 0; count < 2; ++count) {
        require(
            table.put(local, Key(bytes), {{0, kFirstPayloadTag}, bytes}, nullptr) == Status::kOk,
            "room leaks");
      }
      table.remove(local, Key(bytes));
    });
  });
}

}  // namespace dwcas::test
