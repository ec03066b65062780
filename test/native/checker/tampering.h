// Faults that the checked machine puts into atomic operations, to show that they are noticed.
#pragma once

#include <cstdint>

namespace dwcas::test {

enum class Tampering : uint8_t {
  kNone,
  kNoTotalOrder,  // seq_cst becomes acquire and release.
  kNoAcquire,     // An acquire load becomes relaxed.
  kNoRelease,     // A release store becomes relaxed.
  kWeaker,        // A seq_cst store becomes a release, and anything else relaxed.
  kSplit,         // Another thread may run between the read and the write of one operation.
};

inline Tampering tampering_with_all = Tampering::kNone;

// Of the running thread, until the execution ends.
Tampering& tampering_with_thread();

}  // namespace dwcas::test
