// A thread's membership of a mutex, a semaphore or a latch.
#pragma once

#include "objects/shared_object.h"

namespace dwcas {

class LockMember : public WaitingMember {
 public:
  static constexpr Family kFamily = Family::kLock;

  explicit LockMember(Wakeups& threads) : WaitingMember(kFamily, threads) {}

  virtual Status acquire(uint32_t mode) = 0;
  virtual Status release(uint32_t mode) = 0;
  virtual uint64_t available() = 0;
};

}  // namespace dwcas
