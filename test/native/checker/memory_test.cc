// The pools and payload storage: nothing is given out twice, and at rest all of it can be had.
#include "checker/check.h"
#include "containers/item.h"
#include "memory/payload_store.h"
#include "memory/slot_pool.h"

namespace dwcas::test {
namespace {

uint64_t discards = 0;

// Three threads each take two things and give them back, twice over. With `trimming`, the
// third trims instead.
template <class Resource>
class Borrowing final : public Scenario {
 public:
  explicit Borrowing(bool trimming) : trimming_(trimming) {}

  [[nodiscard]] int threads() const override { return 3; }

  void run(int thread) override {
    Caller caller{static_cast<uint32_t>(thread), &threads_};
    for (const int round : {1, 3}) {
      if constexpr (requires { resource_.trim(); }) {
        if (trimming_ && thread == 2) {
          resource_.trim();
          continue;
        }
      }
      const auto mark = static_cast<uint8_t>(4 * thread + round);
      const auto first = resource_.take(caller, mark);
      const auto second = resource_.take(caller, mark + 1);
      // A third reaches another page, so that the first can be freed whole.
      const auto third = trimming_ ? resource_.take(caller, mark + 16) : 0;
      if (first) resource_.give(caller, first, mark);
      if (second) resource_.give(caller, second, mark + 1);
      if (third) resource_.give(caller, third, mark + 16);
    }
  }

  void verify() override {
    Caller caller{kThreads - 1, &threads_};
    discards += memory().discards();
    resource_.require_whole(caller);
  }

 private:
  ParkedThreads<Checked> threads_;
  Resource resource_;
  bool trimming_;
};

struct Nodes {
  static constexpr uint32_t kCount = 8;

  Ref take(Caller& caller, uint8_t mark) {
    const Ref node = pool.acquire(caller);
    require(node != 0, "the pool ran out");
    note_write(&pool[node]);
    pool[node].bits.set(mark);
    return node;
  }

  void give(Caller& caller, Ref node, uint8_t mark) {
    require(pool[node].bits.get() == mark, "a node had two owners");
    note_write(&pool[node]);
    pool.release(caller, node);
  }

  void trim() { pool.trim(); }

  void require_whole(Caller& caller) {
    uint64_t seen = 0;
    for (caller.id = 0; caller.id < kThreads; ++caller.id) {
      while (const Ref node = pool.acquire(caller)) seen += uint64_t{1} << node;
    }
    // Pages 1 to 25, of two nodes each.
    require(seen == (uint64_t{1} << 52) - 4, "a node leaked or was freed twice");
  }

  Pool<Checked, ItemNode<Checked>> pool = build<decltype(pool)>(kCount);
};

struct Slots {
  static constexpr uint32_t kCount = 4;

  Ref take(Caller& /*caller*/, uint8_t mark) {
    const Ref slot = pool.try_acquire();
    if (slot != 0) note_write(&marks[slot]);
    marks[slot] = mark;
    return slot;
  }

  void give(Caller& /*caller*/, Ref slot, uint8_t mark) {
    note_write(&marks[slot]);
    require(marks[slot] == mark && pool.release(slot), "a slot had two owners");
  }

  void require_whole(Caller& /*caller*/) {
    require(!pool.release(1), "a free slot was released");
    uint32_t seen = 0;
    for (uint32_t i = 0; i <= kCount; ++i) seen |= 1U << pool.try_acquire();
    require(seen == (2U << kCount) - 1, "a slot leaked or was freed twice");
  }

  SlotPool<Checked> pool = build<SlotPool<Checked>>(kCount);
  std::array<uint8_t, kCount + 1> marks{};
};

struct Payloads {
  static constexpr size_t kBytes = 12'000;

  // From part of a granule to more than a page.
  static size_t length_for(uint8_t mark) {
    return mark % 3 == 0 || mark > 16 ? 4500 : 50 * mark * mark;
  }

  uint64_t store(Caller& caller, uint8_t mark, size_t length) {
    auto& bytes = scratch[caller.id];
    bytes.assign(length, std::byte{mark});
    Payload payload{};
    const Status status = payloads.store(caller, bytes, payload);
    require(status != Status::kOutOfMemory, "the heap ran out within the budget");
    return status == Status::kOk ? payload.bits() : 0;
  }

  uint64_t take(Caller& caller, uint8_t mark) { return store(caller, mark, length_for(mark)); }

  void give(Caller& caller, uint64_t bits, uint8_t mark) {
    auto& bytes = scratch[caller.id];
    bytes.assign(Payload::from_bits(bits).length, std::byte{0});
    payloads.consume(caller, Payload::from_bits(bits), bytes.data());
    require(bytes[0] == std::byte{mark} &&
                std::memcmp(bytes.data(), bytes.data() + 1, bytes.size() - 1) == 0,
            "a payload was overwritten");
  }

  void trim() { payloads.trim(); }

  void require_whole(Caller& caller) {
    const uint64_t all = store(caller, 99, kBytes);
    require(all != 0 && store(caller, 98, 1) == 0, "bytes leaked or were freed twice");
    give(caller, all, 99);
  }

  PayloadStore<Checked> payloads = build<PayloadStore<Checked>>(kBytes);
  std::array<std::vector<std::byte>, kThreads> scratch;
};

// Two threads free parts of the same pages, several pages at a time, while a third claims them or
// trims. At the end, a trimmed page cannot be had back at the first try.
class SharingPages final : public Scenario {
 public:
  explicit SharingPages(bool trimming) : trimming_(trimming) {
    for (Ref& node : nodes_) node = pool_.take(main_, 0);
  }

  [[nodiscard]] int threads() const override { return 3; }

  void run(int thread) override {
    Caller caller{static_cast<uint32_t>(thread), nullptr};
    if (thread == 2) {
      if (trimming_) pool_.trim();
      const std::array taken{pool_.take(caller, 1), pool_.take(caller, 1), pool_.take(caller, 1)};
      for (const Ref node : taken) pool_.give(caller, node, 1);
      return;
    }
    for (size_t index = thread; index < nodes_.size(); index += 2) {
      note_write(&pool_.pool[nodes_[index]]);
      pool_.pool.release_run(caller, {nodes_[index], 1}, index + 2 < nodes_.size());
    }
  }

  void verify() override {
    pool_.trim();
    memory().refuse({memory().commits(), 1});
    pool_.give(main_, pool_.take(main_, 2), 2);
    memory().refuse({});
    pool_.require_whole(main_);
  }

 private:
  Nodes pool_;
  Caller main_{kThreads - 1, nullptr};
  std::array<Ref, Nodes::kCount> nodes_{};
  bool trimming_;
};

// One thread draws while it still has credit, and the other flushes that credit.
class Drawing final : public Scenario {
 public:
  [[nodiscard]] int threads() const override { return 2; }

  void run(int thread) override {
    Caller caller{static_cast<uint32_t>(thread), &threads_};
    for (const uint64_t amount : {thread == 0 ? 1 : kTotal, uint64_t{2}, uint64_t{2}}) {
      if (budget_.take(caller, amount)) taken_ += amount;
    }
  }

  void verify() override {
    Caller caller{kThreads - 1, &threads_};
    while (taken_ <= kTotal && budget_.take(caller, 1)) ++taken_;
    require(taken_ == kTotal, "the allowance has changed");
  }

 private:
  static constexpr uint64_t kTotal = 12;

  ParkedThreads<Checked> threads_;
  Budget<Checked> budget_ = build<Budget<Checked>>(kTotal, uint64_t{3});
  uint64_t taken_ = 0;
};

class ReleasingTwice final : public Scenario {
 public:
  [[nodiscard]] int threads() const override { return 2; }
  void run(int /*thread*/) override { released_ += pool_.release(slot_) ? 1 : 0; }
  void verify() override { require(released_ == 1, "a slot was released twice"); }

 private:
  SlotPool<Checked> pool_ = build<SlotPool<Checked>>(2U);
  Ref slot_ = pool_.try_acquire();
  int released_ = 0;
};

}  // namespace

TEST_CASE("pages that several threads free") {
  for (const bool trimming : {false, true}) check(factory_of<SharingPages>(trimming), {2000, 1});
}

TEST_CASE("a budget is exact") { check(factory_of<Drawing>(), {500, 2, true}); }

TEST_CASE("a slot that two threads release") { check(factory_of<ReleasingTwice>(), {100, 2}); }

TEST_CASE("a page that was in use at one trim is discarded at the next") {
  check_alone([] {
    Nodes nodes;
    Caller caller;
    std::array<Ref, 6> taken{};
    for (Ref& node : taken) node = nodes.take(caller, 1);
    // A thread keeps the page that it last freed into.
    for (const size_t index : {0, 2}) nodes.give(caller, taken[index], 1);
    nodes.trim();
    CHECK(memory().discards() == 0);
    for (const size_t index : {1, 4}) nodes.give(caller, taken[index], 1);
    nodes.trim();
    CHECK(memory().discards() == 1);
  });
}

TEST_CASE("nothing of a payload is trusted once it has been freed") {
  check_alone([] {
    Payloads store;
    ParkedThreads<Checked> threads;
    Caller caller{0, &threads};
    const auto payload = Payload::from_bits(store.store(caller, 1, 10));
    for (const int freed_at : {0, 1, 2}) {
      int asked = 0;
      int visits = 0;
      // Before the first answer, even its name may be garbage.
      CHECK(!store.payloads.inspect(
          freed_at == 0 ? Payload{0, 10} : payload, [&] { return asked++ < freed_at; },
          [&](const std::byte*, size_t, size_t) { return ++visits != 0; }));
      CHECK(visits == freed_at / 2);
    }
  });
}

TEST_CASE_TEMPLATE("memory", Resource, Nodes, Slots, Payloads) {
  check(factory_of<Borrowing<Resource>>(false), {5000, 1, true});
}

TEST_CASE_TEMPLATE("memory, while it is trimmed", Resource, Nodes, Payloads) {
  discards = 0;
  check(factory_of<Borrowing<Resource>>(true), {3000, 1, true});
  CHECK(discards > 0);
}

TEST_CASE("a trim that may not discard loses no page, and a later one discards them") {
  for (const bool trims_again : {false, true}) {
    check_alone([&] {
      ParkedThreads<Checked> threads;
      Caller caller{0, &threads};
      Nodes nodes;
      std::array<Ref, Nodes::kCount> taken{};
      for (Ref& node : taken) node = nodes.take(caller, 0);
      for (const Ref node : taken) nodes.give(caller, node, 0);
      memory().allow_discarding(false);
      nodes.trim();
      CHECK(memory().discards() == 0);
      memory().allow_discarding(true);
      if (trims_again) nodes.trim();
      CHECK((memory().discards() != 0) == trims_again);
      CHECK(!memory().is_discarding());
      nodes.require_whole(caller);
    });
  }
}

}  // namespace dwcas::test
