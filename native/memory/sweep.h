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
  // To be asked all through the marking. Once it is false, other threads may have gone on, and what
  // was read means nothing.
  bool may_go_on() { return ++steps_ % kStepsPerHeartbeat != 0 || heartbeat(); }

  // If true, what was read was so, and the others will wait until the sweep has ended.
  virtual bool begin_writing() = 0;

 protected:
  ~Sweep() = default;
  virtual bool heartbeat() = 0;

 private:
  static constexpr uint32_t kStepsPerHeartbeat = 1024;

  uint32_t steps_ = 0;
};

}  // namespace dwcas
