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

  // Makes or cancels reservations until there are `wanted`. `give_back(item)` gets whatever an
  // unwanted one had received. Returns as `expect` does; see wait_set.h.
  template <class GiveBack>
  Status resize(Dual& dual, Caller& caller, uint32_t wanted, GiveBack give_back) {
    while (count_ > wanted) {
      const Ticket ticket = tickets_[--count_];
      Item item{};
      if (!dual.cancel(caller, ticket) && dual.collect(caller, ticket, item)) give_back(item);
    }
    for (; count_ < std::min(wanted, kMaxTicketsPerThread); ++count_) {
      const Status status = dual.reserve(caller, tickets_[count_]);
      if (status == Status::kOk) continue;
      // A thread with one reservation will be woken. So will any thread, once the structure closes.
      const bool can_wait =
          status == Status::kClosed || (status == Status::kTooManyWaiters && count_ != 0);
      return can_wait ? Status::kOk : status;
    }
    return Status::kOk;
  }

  bool collect(Dual& dual, Caller& caller, Item& item) {
    if constexpr (Dual::kServesOldestFirst) {
      return count_ != 0 && collect_at(dual, caller, 0, item);
    } else {
      for (uint32_t index = count_; index-- != 0;) {
        if (collect_at(dual, caller, index, item)) return true;
      }
      return false;
    }
  }

  bool withdraw(Dual& dual, Caller& caller, uint32_t index) {
    if (index >= count_) return true;
    if (!dual.cancel(caller, tickets_[index])) return false;
    erase(index);
    return true;
  }

 private:
  bool collect_at(Dual& dual, Caller& caller, uint32_t index, Item& item) {
    if (!dual.collect(caller, tickets_[index], item)) return false;
    erase(index);
    return true;
  }

  void erase(uint32_t index) {
    std::copy(tickets_.begin() + index + 1, tickets_.begin() + count_, tickets_.begin() + index);
    --count_;
  }

  uint32_t count_ = 0;
  std::array<Ticket, kMaxTicketsPerThread> tickets_{};
};

}  // namespace dwcas
