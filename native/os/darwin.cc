// Sleep and wake on macOS: the ulock calls that libc++ builds std::atomic::wait on.
#if defined(__APPLE__)

#include <algorithm>

#include "os/os.h"

extern "C" int __ulock_wait(uint32_t operation, void* address, uint64_t value, uint32_t micros);
extern "C" int __ulock_wake(uint32_t operation, void* address, uint64_t value);

namespace dwcas::os {
namespace {

constexpr uint32_t kCompareAndWait = 1;
constexpr uint32_t kCompareAndWaitShared = 3;

// Zero would mean for ever.
uint32_t micros_of(std::chrono::nanoseconds limit) {
  return static_cast<uint32_t>(std::clamp<int64_t>(limit.count() / 1000, 1, UINT32_MAX));
}

}  // namespace

void sleep(std::atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds limit) {
  __ulock_wait(kCompareAndWait, &word, expected, micros_of(limit));
}

void sleep_shared(std::atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds limit) {
  __ulock_wait(kCompareAndWaitShared, &word, expected, micros_of(limit));
}

void wake(std::atomic<uint32_t>& word) { __ulock_wake(kCompareAndWait, &word, 0); }
void wake_shared(std::atomic<uint32_t>& word) { __ulock_wake(kCompareAndWaitShared, &word, 0); }

}  // namespace dwcas::os

#endif
