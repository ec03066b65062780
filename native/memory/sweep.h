// Recovery from a thread that was stopped for good in the middle of an operation.
//
// Such a thread leaves its structure sound, but may take blocks, credit and counts with it. While
// no other is using them, a sweep marks what the structure holds and rebuilds all the rest. It
// writes only what it can derive again, so if it is stopped too, the next sweep starts afresh.
#pragma once

#include <cstdint>

namespace dwcas {

class Sweep {
 public:
  // The marking phase must call this at every step. Once it is false, other threads may have called
  // the sweep off and gone on, so what was read means nothing.
  bool may_go_on() { return ++steps_ % kStepsPerHeartbeat != 0 || heartbeat(); }

  // Ends the marking phase. If true, no thread has changed what was read, and the others will wait
  // until the sweep has ended.
  virtual bool begin_writing() = 0;

 protected:
  ~Sweep() = default;
  // Shows the waiting threads that the sweeper is running. False if they have called it off.
  virtual bool heartbeat() = 0;

 private:
  static constexpr uint32_t kStepsPerHeartbeat = 1024;

  uint32_t steps_ = 0;
};

}  // namespace dwcas
