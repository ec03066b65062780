// Sleep and wake on Linux: futexes.
#if defined(__linux__)

#include <sys/syscall.h>
#include <unistd.h>

#include <ctime>

#include "os/os.h"

namespace dwcas::os {
namespace {

// From <linux/futex.h>, which musl systems do not install by default.
constexpr int kFutexWait = 0;
constexpr int kFutexWake = 1;
constexpr int kPrivate = 128;

void wait_on(int scope, void* word, uint32_t expected, std::chrono::nanoseconds limit) {
  const auto seconds = std::chrono::duration_cast<std::chrono::seconds>(limit);
  const timespec span{seconds.count(), (limit - seconds).count()};
  syscall(SYS_futex, word, kFutexWait | scope, expected, &span, nullptr, 0);
}

void wake_one(int scope, void* word) {
  syscall(SYS_futex, word, kFutexWake | scope, 1, nullptr, nullptr, 0);
}

}  // namespace

void sleep(std::atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds limit) {
  wait_on(kPrivate, &word, expected, limit);
}

void sleep_shared(std::atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds limit) {
  wait_on(0, &word, expected, limit);
}

void wake(std::atomic<uint32_t>& word) { wake_one(kPrivate, &word); }
void wake_shared(std::atomic<uint32_t>& word) { wake_one(0, &word); }

}  // namespace dwcas::os

#endif
