// A record of concurrent operations on a container, and the model that must explain it.
#pragma once

#include <cstdint>
#include <vector>

#include "generated/constants.h"

namespace dwcas::test {

enum class Action : uint8_t { kPush, kPop, kPopEven, kTakeAll, kClose, kReserve, kCancel };

struct Operation {
  Action action{};
  Status status = Status::kOk;    // A cancel that came too late is kTooLate.
  std::vector<uint64_t> items{};  // Pushed or received.
  uint64_t waiter = 0;
  uint64_t began = 0;
  uint64_t ended = 0;
};

struct Specification {
  bool fifo;
  uint32_t capacity;
  // If false, a push may be refused early while it overlaps another operation.
  bool exact_full;
  uint32_t max_waiters;
};

// Whether some order of the operations respects real time and gives these results in the model.
bool linearizable(const std::vector<Operation>& history, Specification specification);

}  // namespace dwcas::test
