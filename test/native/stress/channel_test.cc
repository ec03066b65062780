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
#include "waiter.h"

namespace dwcas::test {
namespace {

constexpr uint32_t kProducers = 2;
constexpr uint64_t kEach = 10'000;
constexpr size_t kMostWords = 700;

template <class Algorithm>
class Traffic {
  using Shared = Channel<Machine, Algorithm>;

  static constexpr bool kFifo = !requires(Algorithm & stack, Caller& caller) {
    stack.take_all(caller);
  };
  static constexpr bool kOneConsumer = std::is_same_v<Algorithm, ReversingQueue<Machine>>;

 public:
  explicit Traffic(uint32_t capacity)
      : region_(Region<Shared>::create(kThreads, capacity, uint64_t{20'000})),
        channel_(region_->structure()) {}

  // Returns how many items were damaged, out of order, or not delivered exactly once.
  uint64_t run() {
    on_threads(kProducers + (kOneConsumer ? 1 : 3), [this](uint32_t id) {
      typename Shared::Local local{};
      channel_.join(local, id, threads_);
      id < kProducers ? produce(local) : consume(local);
      channel_.leave(local);
    });
    return faults_ + std::ranges::count_if(arrivals_, [](uint8_t times) { return times != 1; });
  }

 private:
  // An odd item is a payload that repeats its serial number.
  void produce(typename Shared::Local& local) {
    for (uint64_t serial = local.caller.id * kEach; serial < (local.caller.id + 1) * kEach;
         ++serial) {
      const std::vector<uint64_t> words(serial % 2 * (1 + serial % kMostWords), serial);
      threads_.block(channel_, local, Side::kGive, [&] {
        if (words.empty()) return channel_.push(local, {serial, 0});
        return channel_.push_bytes(local, kFirstPayloadTag, std::as_bytes(std::span(words)));
      });
    }
    if (++finished_ == kProducers) channel_.close(local);
  }

  void consume(typename Shared::Local& local) {
    std::array<uint64_t, kProducers> next{};
    std::array<uint64_t, kMostWords> words{};
    Item item{};
    const auto take = [&] { return channel_.take(local, item, kAnything, true); };
    while (threads_.block(channel_, local, Side::kTake, take) == Status::kOk) {
      channel_.deliver(local, item, reinterpret_cast<std::byte*>(words.data()));
      const uint64_t serial = item.tag == 0 ? item.bits : words[0];
      if (item.tag != 0 && words[serial % kMostWords] != serial) ++faults_;
      if (kFifo && std::exchange(next.at(serial / kEach), serial + 1) > serial) ++faults_;
      ++arrivals_.at(serial);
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

TEST_CASE_TEMPLATE("each item arrives once", Algorithm, Ring<Machine>, MichaelScottQueue<Machine>,
                   DualQueue<Machine>, SelfLinkQueue<Machine>, ReversingQueue<Machine>,
                   TreiberStack<Machine>, EliminationStack<Machine>, DualStack<Machine>,
                   LlscStack<Machine>, TaggedStack<Machine>) {
  for (const uint32_t capacity : {3, 200}) CHECK(Traffic<Algorithm>(capacity).run() == 0);
}

}  // namespace dwcas::test
