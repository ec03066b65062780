// One thread's reservations in one dual structure, oldest first. They are interchangeable: whatever
// one of them receives goes to the thread's oldest waiting call.
#pragma once

#include <algorithm>
#include <array>

#include "containers/reservations.h"

namespace dwcas {

// A thread's further waiting calls get their reservations as these end.
inline constexpr uint32_t kMaxTicketsPerThread = 1024;

template <class Dual>
class Tickets {
 public:
  [[nodiscard]] bool empty() const { return count_ == 0; }

  // Makes or cancels reservations until there are `wanted`. `give_back(node)` gets whatever an
  // unwanted one had received. Returns as `expect` does; see wait_set.h.
  template <class GiveBack>
  Status resize(Dual& dual, Caller& caller, uint32_t wanted, GiveBack give_back) {
    while (count_ > wanted) {
      const Ticket ticket = tickets_[--count_];
      Ref node = 0;
      if (dual.cancel(caller, ticket) || !dual.filled(ticket, node)) continue;
      dual.finish(caller, ticket);
      give_back(node);
    }
    for (; count_ < std::min(wanted, kMaxTicketsPerThread); ++count_) {
      const Status status = dual.reserve(caller, tickets_[count_]);
      if (status == Status::kOk) continue;
      // A thread with one reservation will be woken. So will any thread, once the structure closes.
      const bool can_wait =
          status == Status::kClosed || (status != Status::kDeclined && count_ != 0);
      return can_wait ? Status::kOk : status;
    }
    return Status::kOk;
  }

  // Ends a reservation that has been filled, if `accepts(node)`: kOk, kEmpty or kDeclined.
  template <class Accepts>
  Status collect(Dual& dual, Caller& caller, Ref& node, Accepts accepts) {
    for (uint32_t index = Dual::kServesOldestFirst ? std::min(count_, 1U) : count_; index-- != 0;) {
      if (!dual.filled(tickets_[index], node)) continue;
      if (!accepts(node)) return Status::kDeclined;
      dual.finish(caller, tickets_[index]);
      erase(index);
      return Status::kOk;
    }
    return Status::kEmpty;
  }

  bool withdraw(Dual& dual, Caller& caller, uint32_t index) {
    if (index >= count_) return true;
    if (!dual.cancel(caller, tickets_[index])) return false;
    erase(index);
    return true;
  }

 private:
  void erase(uint32_t index) {
    std::copy(tickets_.begin() + index + 1, tickets_.begin() + count_, tickets_.begin() + index);
    --count_;
  }

  uint32_t count_ = 0;
  std::array<Ticket, kMaxTicketsPerThread> tickets_{};
};

}  // namespace dwcas
