// Reuse of a node under a reader, where it takes more preemptions than a search can afford. One
// thread is preempted at each of its steps. The other plays all the rest, some of whom stall.
#include "checker/check.h"
#include "containers/dual_queue.h"
#include "containers/dual_stack.h"
#include "containers/treiber.h"

namespace dwcas::test {
namespace {

// More steps than any operation takes that stalls here.
constexpr uint64_t kLongest = 64;

template <class Shared>
class Stalling : public Scenario {
 public:
  [[nodiscard]] int threads() const final { return 2; }
  void run(int thread) final { thread == 0 ? read() : reuse(); }

 protected:
  template <class... Arguments>
  explicit Stalling(uint64_t steps, Arguments... arguments)
      : shared_(build<Shared>(arguments...)), steps_(steps) {
    for (uint32_t id = 0; id < kThreads; ++id) callers_[id] = {id, &threads_};
  }

  virtual void read() = 0;
  virtual void reuse() = 0;

  void stall_in(const std::function<void()>& operation) { dies_within(steps_, operation); }

  bool pops(uint32_t id) {
    Item item{};
    return shared_.pop(callers_[id], item, kAnything) == Status::kOk;
  }

  Shared shared_;
  std::array<CallerOf<Shared>, kThreads> callers_;

 private:
  ParkedThreads<Checked> threads_;
  uint64_t steps_;
};

// The node that was on top gets a depth of two, from a push that stalls before its swap.
class Deepening final : public Stalling<TreiberStack<Checked>> {
 public:
  Deepening(uint64_t steps, bool pushing) : Stalling(steps, 2U), pushing_(pushing) {
    shared_.push(callers_[1], {});
  }

  void verify() override { require(!refused_ || (pops(0) && pops(0)), "it was never full"); }

 private:
  void read() override {
    refused_ = pushing_ ? shared_.push(callers_[0], {}) == Status::kFull
                        : !shared_.has_room(callers_[0], 1);
    if (pushing_ && !refused_) pops(0);
  }

  void reuse() override {
    if (!pops(1)) return;
    shared_.push(callers_[2], {});
    stall_in([&] { shared_.push(callers_[1], {}); });
  }

  bool pushing_;
  bool refused_ = false;
};

// A helper unlinks the cancelled reservation beneath a filler and stalls. The node then becomes a
// reservation that is not linked yet.
class Refilling final : public Stalling<DualStack<Checked>> {
 public:
  explicit Refilling(uint64_t steps) : Stalling(steps, 2U, kWaiters) {
    for (int count = 0; count < 2; ++count) shared_.reserve(callers_[1], newest_);
  }

  void verify() override {
    Ref with = 0;
    require(!shared_.filled(unlinked_, with), "a reservation that was not made has been filled");
  }

 private:
  void read() override { shared_.push(callers_[0], {}); }

  void reuse() override {
    shared_.items().try_cancel(newest_);
    stall_in([&] { pops(2); });
    shared_.items().prepare_request(callers_[2], unlinked_);
  }

  Reservation newest_ = 0;
  Reservation unlinked_ = 0;
};

// The reservation ahead of one that is being cancelled goes too, and its node is prepared again.
class Cancelling final : public Stalling<DualQueue<Checked>> {
 public:
  Cancelling() : Stalling(0, 1U, 2U) {
    shared_.reserve(callers_[1], held_[1]);
    shared_.reserve(callers_[0], held_[0]);
  }

  void verify() override {
    Ref node = 0;
    require(shared_.items().prepare_request(callers_[0], node) == Status::kOk,
            "a cancelled reservation is still linked");
  }

 private:
  void read() override { shared_.cancel(callers_[0], held_[0]); }

  void reuse() override {
    shared_.cancel(callers_[1], held_[1]);
    shared_.items().prepare_request(callers_[1], held_[1]);
  }

  std::array<Reservation, 2> held_{};
};

template <class Subject, class... Arguments>
void check_every_stall(Arguments... arguments) {
  for (uint64_t steps = 0; steps < kLongest; ++steps) {
    CAPTURE(steps);
    check(factory_of<Subject>(steps, arguments...), {30, 1});
  }
}

}  // namespace

TEST_CASE("a stack is not full because of a push that has yet to win") {
  for (const bool pushing : {false, true}) check_every_stall<Deepening>(pushing);
}

TEST_CASE("a filler never fills a node that has been reused") { check_every_stall<Refilling>(); }

TEST_CASE("a reservation is gone when its cancellation returns") {
  check(factory_of<Cancelling>(), {300, 2});
}

}  // namespace dwcas::test
