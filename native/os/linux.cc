// Sleep and wake on Linux: futexes.
#if defined(__linux__)

#include <sys/syscall.h>
#include <unistd.h>

#include <ctime>

#include "os/os.h"

namespace dwcas::os {
namespace {

// From <linux/futex.h>, which musl systems do not install by default.
constexpr int kFutexWaitPrivate = 128;
constexpr int kFutexWakePrivate = 129;

}  // namespace

void sleep(std::atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds limit) {
  const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(limit);
  const timespec span{seconds.count(), (limit - seconds).count()};
  syscall(SYS_futex, &word, kFutexWaitPrivate, expected, &span, nullptr, 0);
}

void wake(std::atomic<uint32_t>& word) {
  syscall(SYS_futex, &word, kFutexWakePrivate, 1, nullptr, nullptr, 0);
}

}  // namespace dwcas::os

#endif
