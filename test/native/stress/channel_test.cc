// Every algorithm on real threads, with payloads, blocking waits and a close.
#include "sync/channel.h"

#include <doctest/doctest.h>

#include "containers/dual_queue.h"
#include "containers/dual_stack.h"
#include "containers/elimination.h"
#include "containers/llsc.h"
#include "containers/michael_scott.h"
#include "containers/reversing.h"
#include "containers/ring.h"
#include "containers/self_link.h"
#include "containers/tagged.h"
#include "os/machine.h"
#include "stress/threads.h"
#include "sync/flavours/dual.h"
#include "sync/flavours/leased.h"
#include "sync/flavours/ring.h"
#include "waiter.h"

namespace dwcas::test {
namespace {

constexpr uint32_t kProducers = 2;
constexpr uint64_t kEach = 10'000;
constexpr size_t kMostWords = 700;

template <template <class> class Algorithm>
using Linked = LinkedFlavour<Machine, Algorithm<Machine>>;
template <template <class> class Algorithm>
using Dual = DualFlavour<Machine, Algorithm<Machine>>;
using Treiber = LinkedFlavour<Machine, TreiberStack<Machine>>;
using Tagged = LinkedFlavour<Machine, TaggedStack<Machine>>;

template <class Flavoured, bool kFifo>
class Traffic {
  using Shared = Channel<Flavoured>;
  using Member = SourceOf<Source<Machine>, Shared>;

  static constexpr bool kOneConsumer = std::is_same_v<Flavoured, Linked<ReversingQueue>>;

 public:
  explicit Traffic(uint32_t capacity)
      : region_(Region<Shared>::create(kThreads, capacity, uint64_t{20'000})),
        channel_(region_->structure()) {}

  // Returns how many items were damaged, out of order, or not delivered exactly once.
  uint64_t run() {
    on_threads(kProducers + (kOneConsumer ? 1 : 3), [this](uint32_t id) {
      Member member(channel_, id, threads_);
      id < kProducers ? produce(member) : consume(member);
      member.leave();
    });
    return faults_ + std::ranges::count_if(arrivals_, [](uint8_t times) { return times != 1; });
  }

 private:
  // An odd item is a payload that repeats its serial number.
  void produce(Member& member) {
    auto& local = member.local;
    for (uint64_t serial = local.caller.id * kEach; serial < (local.caller.id + 1) * kEach;
         ++serial) {
      const std::vector<uint64_t> words(serial % 2 * (1 + serial % kMostWords), serial);
      threads_.block(member, Side::kGive, [&] {
        if (words.empty()) return channel_.push(local, {serial, 0});
        return channel_.push_bytes(local, kFirstPayloadTag, std::as_bytes(std::span(words)), true);
      });
    }
    if (++finished_ == kProducers) channel_.close(local);
  }

  void consume(Member& member) {
    std::array<uint64_t, kProducers> next{};
    std::array<uint64_t, kMostWords> words{};
    Item item{};
    auto* out = reinterpret_cast<std::byte*>(words.data());
    const auto take = [&] { return channel_.pop(member.local, item, kAnything, {out, out}, true); };
    while (threads_.block(member, Side::kTake, take) == Status::kOk) {
      const uint64_t serial = item.tag == 0 ? item.bits : words[0];
      if (item.tag != 0 && words[serial % kMostWords] != serial) ++faults_;
      if (kFifo && std::exchange(next.at(serial / kEach), serial + 1) > serial) ++faults_;
      ++arrivals_.at(serial);
      if (serial % 1000 == 0) channel_.trim();
    }
  }

  std::unique_ptr<Region<Shared>> region_;
  Shared& channel_;
  ParkedThreads<Machine> threads_;
  std::vector<uint8_t> arrivals_ = std::vector<uint8_t>(kProducers * kEach);
  std::atomic<uint32_t> finished_{0};
  std::atomic<uint64_t> faults_{0};
};

}  // namespace

TEST_CASE_TEMPLATE("each item of a queue arrives once", Flavoured, RingFlavour<Machine>,
                   LeasedFlavour<Machine>, Linked<MichaelScottQueue>, Dual<DualQueue>,
                   Linked<SelfLinkQueue>, Linked<ReversingQueue>) {
  for (const uint32_t capacity : {3, 200}) CHECK(Traffic<Flavoured, true>(capacity).run() == 0);
}

TEST_CASE_TEMPLATE("each item of a stack arrives once", Flavoured, Treiber, Tagged,
                   Linked<EliminationStack>, Dual<DualStack>, Linked<LlscStack>) {
  for (const uint32_t capacity : {3, 200}) CHECK(Traffic<Flavoured, false>(capacity).run() == 0);
}

}  // namespace dwcas::test
