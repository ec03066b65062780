// One thread's reservations in one dual structure, oldest first. They are interchangeable: whatever
// one of them receives goes to the thread's oldest waiting call.
#pragma once

#include <algorithm>
#include <array>

#include "base/assert.h"
#include "containers/reservations.h"

namespace dwcas {

template <class Dual>
class HeldReservations {
 public:
  [[nodiscard]] bool empty() const { return count_ == 0; }

  // Makes or cancels reservations until there are `wanted`. `give_back(node)` gets whatever an
  // unwanted one had received. Returns kOk, kTooManyWaiters, kOutOfMemory, or kTryAgain if there
  // is something to take now.
  template <class GiveBack>
  Status resize(Dual& dual, DualCaller& caller, uint32_t wanted, GiveBack give_back) {
    while (count_ > wanted) {
      const Reservation reservation = held_[--count_];
      Ref node = 0;
      if (dual.cancel(caller, reservation) || !dual.filled(reservation, node)) continue;
      dual.finish(caller, reservation);
      give_back(node);
    }
    for (; count_ < std::min(wanted, kMaxReservationsPerThread); ++count_) {
      const Status status = dual.reserve(caller, held_[count_]);
      if (status == Status::kOk) continue;
      // A thread with one reservation will be woken. So will any thread, once the structure closes.
      const bool can_wait =
          status == Status::kClosed || (status != Status::kTryAgain && count_ != 0);
      return can_wait ? Status::kOk : status;
    }
    return Status::kOk;
  }

  // Ends a reservation that has been filled, if `accepts(node)`: kOk, kEmpty or kUnwanted.
  template <class Accepts>
  Status collect(Dual& dual, DualCaller& caller, Ref& node, Accepts accepts) {
    for (uint32_t index = Dual::kServesOldestFirst ? std::min(count_, 1U) : count_; index-- != 0;) {
      if (!dual.filled(held_[index], node)) continue;
      if (!accepts(node)) return Status::kUnwanted;
      dual.finish(caller, held_[index]);
      erase(index);
      return Status::kOk;
    }
    return Status::kEmpty;
  }

  bool withdraw(Dual& dual, DualCaller& caller, uint32_t index) {
    if (index >= count_) return true;
    if (!dual.cancel(caller, held_[index])) return false;
    erase(index);
    return true;
  }

 private:
  void erase(uint32_t index) {
    DWCAS_ASSERT(index < count_, "only a held reservation is erased");
    std::copy(held_.begin() + index + 1, held_.begin() + count_, held_.begin() + index);
    --count_;
  }

  uint32_t count_ = 0;
  std::array<Reservation, kMaxReservationsPerThread> held_{};
};

}  // namespace dwcas
