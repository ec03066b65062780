// Scenarios for any queue or stack, as a string of operations per thread:
//
//   +  push     -  pop     ?  pop only an even item     a  take all     c  close
//   r  reserve            x  cancel the thread's oldest reservation, or collect it if too late
#pragma once

#include <doctest/doctest.h>

#include <string_view>

#include "checker/history.h"
#include "checker/machine.h"
#include "containers/reservations.h"

namespace dwcas::test {

struct Script {
  uint32_t capacity;
  std::string_view before;
  std::vector<std::string_view> threads;
};

inline constexpr uint32_t kWaiters = 6;

template <class Algorithm>
class Scripted : public Scenario {
  static constexpr bool kDual = requires { Algorithm::kServesOldestFirst; };
  static constexpr uint32_t kMain = kThreads - 1;

 public:
  template <class... Extra>
  Scripted(const Script& script, Specification specification, Extra... extra)
      : algorithm_(build<Algorithm>(script.capacity, extra...)),
        script_(script),
        specification_(specification) {
    history_.reserve(64);  // Operations are referred to while others begin.
    for (uint32_t id = 0; id < kThreads; ++id) callers_[id] = {id, &threads_};
    for (const char letter : script.before) perform(kMain, letter);
  }

  [[nodiscard]] int threads() const override { return static_cast<int>(script_.threads.size()); }

  void run(int thread) override {
    for (const char letter : script_.threads[thread]) perform(thread, letter);
  }

  // A leaked node shows as a refill that falls short, and one freed twice as a repeated item.
  void verify() override {
    for (uint32_t id = 0; id < kThreads; ++id) {
      while (!pending_[id].empty()) perform(id, 'x');
      if constexpr (requires { algorithm_.resign(callers_[id]); }) algorithm_.resign(callers_[id]);
    }
    for (const char letter : {'-', '+', '-'}) {
      for (uint32_t i = 0; i <= script_.capacity; ++i) perform(kMain, letter);
    }
    require(linearizable(history_, specification_), "not linearizable");
    if constexpr (kDual) {
      if (algorithm_.closed(callers_[kMain])) return;
      Ticket ticket = 0;
      uint32_t places = 0;
      while (algorithm_.reserve(callers_[kMain], ticket) == Status::kOk) ++places;
      require(places == kWaiters, "a reservation leaked or was freed twice");
    }
  }

 protected:
  Algorithm algorithm_;
  std::array<Caller, kThreads> callers_;

 private:
  struct Pending {
    Ticket ticket;
    uint64_t waiter;
  };

  void perform(uint32_t id, char letter) {
    if (letter == 'x' && pending_[id].empty()) return;
    Operation& operation = history_.emplace_back();
    operation.began = ++clock_;
    Caller& caller = callers_[id];
    Item item{};
    if (letter == '+') {
      operation.action = Action::kPush;
      item = {history_.size(), static_cast<uint32_t>(history_.size() % 2)};
      operation.status = algorithm_.push(caller, item);
    } else if (letter == '-' || letter == '?') {
      operation.action = letter == '-' ? Action::kPop : Action::kPopEven;
      operation.status = algorithm_.pop(caller, item, letter == '-' ? kAnything : Wanted{1});
    } else if (letter == 'c') {
      operation.action = Action::kClose;
      algorithm_.close(caller);
    } else if (letter == 'a') {
      take_all(caller, operation);
    } else if constexpr (kDual) {
      letter == 'r' ? reserve(caller, operation) : cancel(caller, operation, item);
    }
    if (letter != 'a') operation.items.push_back(item.bits);
    operation.ended = ++clock_;
  }

  void take_all([[maybe_unused]] Caller& caller, Operation& operation) {
    operation.action = Action::kTakeAll;
    if constexpr (requires { algorithm_.take_all(caller); }) {
      for (Ref chain = algorithm_.take_all(caller); chain != 0;) {
        operation.items.push_back(algorithm_.take_next(caller, chain).bits);
      }
    }
  }

  void reserve(Caller& caller, Operation& operation) {
    operation.action = Action::kReserve;
    operation.waiter = history_.size();
    Ticket ticket = 0;
    operation.status = algorithm_.reserve(caller, ticket);
    if (operation.status == Status::kOk) pending_[caller.id].push_back({ticket, operation.waiter});
  }

  void cancel(Caller& caller, Operation& operation, Item& item) {
    const Pending oldest = pending_[caller.id].front();
    pending_[caller.id].erase(pending_[caller.id].begin());
    operation.action = Action::kCancel;
    operation.waiter = oldest.waiter;
    if (algorithm_.cancel(caller, oldest.ticket)) return;
    operation.status = Status::kDeclined;
    require(algorithm_.collect(caller, oldest.ticket, item), "neither cancelled nor filled");
  }

  const Script& script_;
  Specification specification_;
  ParkedThreads<Checked> threads_;
  std::array<std::vector<Pending>, kThreads> pending_;
  std::vector<Operation> history_;
  uint64_t clock_ = 0;
};

enum class Order : uint8_t { kFifo, kExactFifo, kLifo, kExactLifo };

template <class Algorithm, class Subject = Scripted<Algorithm>, class... Extra>
Factory scripted(Order order, const Script& script, Extra... extra) {
  const Specification specification{order == Order::kFifo || order == Order::kExactFifo,
                                    script.capacity,
                                    order == Order::kExactFifo || order == Order::kExactLifo};
  return [=] { return std::make_unique<Subject>(script, specification, extra...); };
}

// Exhaustive with two threads and two preemptions, or more threads and one; then random.
inline void check_safe(const Factory& factory, int random_runs = 3000) {
  CHECK(explore_all(factory, factory()->threads() == 2 ? 2 : 1).report() == "");
  CHECK(explore_randomly(factory, random_runs).report() == "");
}

inline void check_caught(const Factory& factory, const Outcome& outcome,
                         const std::string& reason) {
  CHECK(outcome.failure == reason);
  CHECK(replay(factory, outcome.schedule).report() == outcome.report());
}

// Right when nothing is preempted, so the fault is in the concurrency.
inline void check_wrong(const Factory& factory, const char* reason = "not linearizable") {
  CHECK(explore_all(factory, 0).report() == "");
  check_caught(factory, explore_all(factory, 2), reason);
}

template <class Algorithm, class... Extra>
void check_scripts(Order order, const std::vector<Script>& scripts, Extra... extra) {
  for (size_t index = 0; index < scripts.size(); ++index) {
    CAPTURE(index);
    const Factory factory = scripted<Algorithm>(order, scripts[index], extra...);
    check_safe(factory);
    CHECK(explore_frozen(factory).report() == "");
  }
}

}  // namespace dwcas::test
