// Scenarios for any queue or stack, as a string of operations per thread:
//
//   +  push     -  pop     a  take all     c  close
//   ?  pop only an even item, by its tag          !  the same, by its length
//   r  reserve            x  cancel the thread's oldest reservation, or collect it if too late
#pragma once

#include <string_view>

#include "checker/check.h"
#include "checker/history.h"
#include "containers/reservations.h"

namespace dwcas::test {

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
      if constexpr (requires { algorithm_.stop_consuming(callers_[id]); })
        algorithm_.stop_consuming(callers_[id]);
    }
    for (const char letter : {'-', '+', '-'}) {
      for (uint32_t i = 0; i <= script_.capacity; ++i) perform(kMain, letter);
    }
    require(linearizable(history_, specification_), "not linearizable");
    if constexpr (kDual) {
      require(!algorithm_.items().any_in_transit(), "an item is still counted as in transit");
      if (algorithm_.closed(callers_[kMain])) return;
      Reservation reservation = 0;
      uint32_t places = 0;
      while (algorithm_.reserve(callers_[kMain], reservation) == Status::kOk) ++places;
      require(places == kWaiters, "a reservation leaked or was freed twice");
    }
  }

 protected:
  Algorithm algorithm_;
  std::array<CallerOf<Algorithm>, kThreads> callers_;

 private:
  struct Pending {
    Reservation reservation;
    uint64_t waiter;
  };

  // An odd item has another tag, and names a longer payload.
  static Item numbered(uint64_t number) {
    const auto odd = static_cast<uint32_t>(number % 2);
    return {Payload{static_cast<uint32_t>(number), 1 + odd}.bits(), kFirstPayloadTag + odd};
  }

  static Wanted wanted_by(char letter) {
    if (letter == '?') return {1U << kFirstPayloadTag};
    return letter == '!' ? Wanted{kAnything.tags, 1} : kAnything;
  }

  uint64_t receive(Item item) {
    const auto number = static_cast<uint32_t>(item.bits);
    require(number < sent_.size() && item == numbered(number), "not linearizable");
    note_read(&sent_[number]);
    return number;
  }

  void perform(uint32_t id, char letter) {
    if (letter == 'x' && pending_[id].empty()) return;
    Operation& operation = history_.emplace_back();
    operation.began = ++clock_;
    CallerOf<Algorithm>& caller = callers_[id];
    Item item{};
    if (letter == '+') {
      operation.action = Action::kPush;
      item = numbered(history_.size());
      note_write(&sent_.at(history_.size()));
      operation.status = algorithm_.push(caller, item);
    } else if (letter == '-' || letter == '?' || letter == '!') {
      operation.action = letter == '-' ? Action::kPop : Action::kPopEven;
      operation.status = algorithm_.pop(caller, item, wanted_by(letter));
      if (operation.status == Status::kOk || operation.status == Status::kUnwanted) receive(item);
    } else if (letter == 'c') {
      operation.action = Action::kClose;
      algorithm_.close(caller);
    } else if (letter == 'a') {
      take_all(caller, operation);
    } else if constexpr (kDual) {
      letter == 'r' ? reserve(caller, operation) : cancel(caller, operation, item);
    }
    if (letter != 'a') operation.items.push_back(static_cast<uint32_t>(item.bits));
    operation.ended = ++clock_;
  }

  void take_all([[maybe_unused]] CallerOf<Algorithm>& caller, Operation& operation) {
    operation.action = Action::kTakeAll;
    if constexpr (requires { algorithm_.take_all(caller); }) {
      Ref chain = algorithm_.take_all(caller);
      for (Item item{}; algorithm_.take_next(caller, chain, item, kAnything) == Status::kOk;) {
        operation.items.push_back(receive(item));
      }
    }
  }

  void reserve(CallerOf<Algorithm>& caller, Operation& operation) {
    operation.action = Action::kReserve;
    operation.waiter = history_.size();
    Reservation reservation = 0;
    operation.status = algorithm_.reserve(caller, reservation);
    if (operation.status == Status::kOk)
      pending_[caller.id].push_back({reservation, operation.waiter});
  }

  void cancel(CallerOf<Algorithm>& caller, Operation& operation, Item& item) {
    const Pending oldest = pending_[caller.id].front();
    pending_[caller.id].erase(pending_[caller.id].begin());
    operation.action = Action::kCancel;
    operation.waiter = oldest.waiter;
    if (algorithm_.cancel(caller, oldest.reservation)) return;
    operation.status = Status::kTooLate;
    Ref node = 0;
    require(algorithm_.filled(oldest.reservation, node), "neither cancelled nor filled");
    item = algorithm_.items().pool[node].item();
    receive(item);
    algorithm_.finish(caller, oldest.reservation);
    algorithm_.items().deliver(caller, node);
  }

  const Script& script_;
  Specification specification_;
  ParkedThreads<Checked> threads_;
  std::array<std::vector<Pending>, kThreads> pending_;
  std::vector<Operation> history_;
  std::array<char, 64> sent_{};  // Stands for what each item refers to.
  uint64_t clock_ = 0;
};

enum class Order : uint8_t { kFifo, kExactFifo, kLifo, kExactLifo };

template <class Algorithm, class Subject = Scripted<Algorithm>, class... Extra>
Factory scripted(Order order, const Script& script, Extra... extra) {
  const Specification specification{
      order == Order::kFifo || order == Order::kExactFifo, script.capacity,
      order == Order::kExactFifo || order == Order::kExactLifo, kWaiters};
  return [=] { return std::make_unique<Subject>(script, specification, extra...); };
}

template <class Algorithm, class... Extra>
void check_scripts(Order order, const std::vector<Script>& scripts, Extra... extra) {
  for (size_t index = 0; index < scripts.size(); ++index) {
    CAPTURE(index);
    check(scripted<Algorithm>(order, scripts[index], extra...), lock_free(scripts[index]));
  }
}

}  // namespace dwcas::test
