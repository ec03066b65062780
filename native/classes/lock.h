// A thread's membership of a mutex, a semaphore or a latch.
#pragma once

#include "objects/member.h"

namespace dwcas {

struct AcquireRequest {
  bool waiting = false;   // The call has, or takes, a turn among the waiters.
  bool blocking = false;  // The thread will block if it fails.
  bool lent = false;      // The permit comes back if the thread ends.
};

class LockMember : public Implements<LockMember> {
 public:
  using Implements::Implements;

  virtual Status acquire(AcquireRequest request) = 0;
  virtual Status release(bool lent) = 0;
  virtual uint64_t available() = 0;
};

}  // namespace dwcas
