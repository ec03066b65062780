// The ring's bookmarks and hints, which need longer runs than the checker can afford. Callers take
// turns on one thread, and every result is compared with a deque.
#include <doctest/doctest.h>

#include <deque>
#include <random>

#include "os/machine.h"
#include "stress/threads.h"
#include "sync/channel.h"
#include "sync/flavours/ring.h"
#include "waiter.h"

namespace dwcas::test {
namespace {

class Modelled {
  using Shared = Channel<RingFlavour<Machine>>;

 public:
  explicit Modelled(uint32_t capacity)
      : region_(Region<Shared>::create(kThreads, capacity, uint64_t{1})),
        channel_(region_->structure()),
        capacity_(capacity) {
    for (uint32_t id = 0; id < kCallers; ++id) channel_.join(locals_[id], id, threads_);
  }

  void push(uint32_t id, size_t count) {
    const size_t room = std::min<size_t>(count, capacity_ - stored_.size());
    const uint64_t moved = channel_.moved(locals_[id]);
    channel_.push_many(locals_[id], count, [&](size_t index) { return Item{serial_ + index, 0}; });
    REQUIRE(count == room);
    REQUIRE(channel_.moved(locals_[id]) == moved + count);
    for (; count != 0; --count) stored_.push_back(serial_++);
  }

  void pop(uint32_t id, size_t count) {
    const size_t held = std::min(count, stored_.size());
    const uint64_t moved = channel_.moved(locals_[id]);
    channel_.pop_many(locals_[id], count, OnlyTag<0>{}, [&](size_t /*index*/, Item item) {
      REQUIRE(item.bits == stored_.at(0));
      stored_.pop_front();
    });
    REQUIRE(count == held);
    REQUIRE(channel_.moved(locals_[id]) == moved + count);
  }

  void decline_and_take(uint32_t id, uint32_t other) {
    if (stored_.empty()) return;
    Item item{};
    REQUIRE(channel_.pop(locals_[id], item, OnlyTag<1>{}) == Status::kUnwanted);
    REQUIRE(item.bits == stored_.at(0));
    check_size(other);
    REQUIRE(channel_.pop(locals_[other], item, kAnything) == Status::kOk);
    REQUIRE(item.bits == stored_.at(0));
    stored_.pop_front();
  }

  void check_size(uint32_t id) { REQUIRE(channel_.size(locals_[id]) == stored_.size()); }

  static constexpr uint32_t kCallers = 3;

 private:
  std::unique_ptr<Region<Shared>> region_;
  Shared& channel_;
  ParkedThreads<Machine> threads_;
  std::array<Shared::Local, kCallers> locals_{};
  std::deque<uint64_t> stored_;
  uint32_t capacity_;
  uint64_t serial_ = 0;
};

}  // namespace

TEST_CASE("a ring keeps its order and its size as callers take turns") {
  for (const uint32_t capacity : {1, 2, 3, 15, 16, 17, 32, 48, 100}) {
    CAPTURE(capacity);
    std::minstd_rand random(capacity);
    const auto anyone = [&] { return static_cast<uint32_t>(random() % Modelled::kCallers); };
    Modelled ring(capacity);
    for (int step = 0; step < 4000; ++step) {
      const uint32_t id = anyone();
      const size_t count = 1 + random() % 40;
      const auto action = random() % 8;
      if (action < 3) ring.push(id, count);
      if (action >= 3 && action < 6) ring.pop(id, count);
      if (action == 6) ring.decline_and_take(id, anyone());
      if (action == 7) ring.check_size(id);
    }
  }
}

}  // namespace dwcas::test
