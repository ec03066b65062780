// The wait protocol. No sleep here ends by itself, so a lost wake-up leaves a thread asleep.
//
//   +  push, blocking     b  the same with a payload     -  pop, blocking     c  close
//   M  push what fits of four     m  pop up to four
//   q  start to wait for an item, and end as a terminated thread does
#include "checker/script.h"
#include "containers/dual_queue.h"
#include "containers/dual_stack.h"
#include "containers/michael_scott.h"
#include "containers/ring.h"
#include "sync/channel.h"

namespace dwcas::test {
namespace {

template <class Shared>
class Blocking final : public Scenario {
 public:
  explicit Blocking(const Script& script)
      : script_(script), channel_(build<Shared>(script.capacity, kBytes)) {
    for (uint32_t id = 0; id < kThreads; ++id) channel_.join(locals_[id], id, threads_);
  }

  [[nodiscard]] int threads() const override { return static_cast<int>(script_.threads.size()); }

  void run(int thread) override {
    auto& local = locals_[thread];
    for (const char letter : script_.threads[thread]) {
      if (letter == '+' || letter == 'b') push(local, letter == 'b');
      if (letter == '-') pop(local);
      if (letter == 'M' || letter == 'm') move_batch(local, letter == 'M');
      if (letter == 'c') channel_.close(local);
      if (letter == 'q') {
        channel_.expect(local, 1);
        channel_.waiters(local, Side::kTake).enlist(local.caller, WaitMode::kBlocked);
        channel_.leave(local);
      }
    }
  }

  void verify() override {
    const uint64_t size = channel_.size(locals_[kThreads - 1]);
    require(size == pushed_ - popped_, "an item was lost or repeated");
    require(!told_closed_ || size == 0, "closed was reported before the last item");
  }

 private:
  static constexpr size_t kBytes = 100;

  void push(typename Shared::Local& local, bool with_payload) {
    static const std::array<std::byte, kBytes> bytes{};
    const Status status = threads_.block(channel_, local, Side::kGive, [&] {
      return with_payload ? channel_.push_bytes(local, kFirstPayloadTag, bytes)
                          : channel_.push(local, {});
    });
    if (status == Status::kOk) ++pushed_;
  }

  void move_batch(typename Shared::Local& local, bool pushing) {
    size_t count = 4;
    if (pushing) {
      channel_.push_many(local, count, [](size_t /*index*/) { return Item{}; });
    } else {
      channel_.pop_many(local, count, kAnything, [](size_t /*index*/, Item /*item*/) {});
    }
    (pushing ? pushed_ : popped_) += count;
  }

  void pop(typename Shared::Local& local) {
    Item item{};
    const auto take = [&] { return channel_.take(local, item, kAnything, true); };
    if (threads_.block(channel_, local, Side::kTake, take) == Status::kOk) {
      channel_.deliver(local, item, nullptr);
      ++popped_;
    } else {
      told_closed_ = true;
    }
  }

  const Script& script_;
  ParkedThreads<Checked> threads_;
  Shared channel_;
  std::array<typename Shared::Local, kThreads> locals_{};
  uint64_t pushed_ = 0;
  uint64_t popped_ = 0;
  bool told_closed_ = false;
};

template <class Shared>
Factory blocking(const Script& script) {
  return [=] { return std::make_unique<Blocking<Shared>>(script); };
}

}  // namespace

TEST_CASE_TEMPLATE("waiting", Algorithm, Ring<Checked>, MichaelScottQueue<Checked>,
                   TreiberStack<Checked>, DualQueue<Checked>, DualStack<Checked>) {
  const std::vector<Script> scripts = {
      {1, "", {"+", "-"}},
      {1, "", {"++", "-", "-"}},
      {1, "", {"b", "b+", "---"}},
      {8, "", {"bb", "b", "--", "-"}},
      {1, "", {"++", "--", "-", "c"}},
      {3, "", {"Mc", "-", "--"}},
      {3, "", {"++++", "-m"}},
      {2, "", {"q", "-", "+"}},
      {2, "", {"q", "--", "+c"}},
  };
  // A dual channel's region is large, and clearing it for each execution is slow.
  const bool dual = requires { Algorithm::kServesOldestFirst; };
  for (size_t index = 0; index < scripts.size(); ++index) {
    CAPTURE(index);
    const Factory factory = blocking<Channel<Checked, Algorithm>>(scripts[index]);
    if (dual || scripts[index].threads.size() == 4) {
      CHECK(explore_randomly(factory, 3000).report() == "");
    } else {
      check_safe(factory);
    }
  }
}

TEST_CASE("caught: a waiter that does not try again after it enlists") {
  struct Hasty final : Scenario {
    [[nodiscard]] int threads() const override { return 2; }
    void verify() override {}

    void run(int thread) override {
      const Caller caller{static_cast<uint32_t>(thread), &parked};
      if (thread == 1) {
        ready.store(1);
        waiters.notify_all(caller);
      } else if (ready.load() == 0) {
        waiters.enlist(caller, WaitMode::kBlocked);
        parked.park(0);
      }
    }

    ParkedThreads<Checked> parked;
    WaitSet<Checked> waiters = build<WaitSet<Checked>>();
    Checked::Atomic<uint32_t> ready{};
  };
  const Factory factory = [] { return std::make_unique<Hasty>(); };
  CHECK(explore_all(factory, 0).report() == "");
  CHECK(explore_all(factory, 1).failure == "lost wake-up");
}

}  // namespace dwcas::test
