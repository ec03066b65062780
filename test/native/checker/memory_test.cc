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

}  // namespace

TEST_CASE_TEMPLATE("memory", Resource, Nodes, Slots, Payloads) {
  check(factory_of<Borrowing<Resource>>(false), {5000, 1, true});
}

TEST_CASE_TEMPLATE("memory, while it is trimmed", Resource, Nodes, Payloads) {
  discards = 0;
  check(factory_of<Borrowing<Resource>>(true), {3000, 1, true});
  CHECK(discards > 0);
}

}  // namespace dwcas::test
