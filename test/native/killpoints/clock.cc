// Time passes only when a process sleeps, so a run that is single-stepped and its replay are alike.
// The functions here replace the C library's.
#include <cstdint>
#include <ctime>

namespace {

constexpr int64_t kSecond = 1'000'000'000;
int64_t now = kSecond;

}  // namespace

extern "C" int clock_gettime(clockid_t /*clock*/, timespec* time) noexcept {
  *time = {now / kSecond, now % kSecond};
  return 0;
}

extern "C" int nanosleep(const timespec* span, timespec* /*left*/) {
  now += span->tv_sec * kSecond + span->tv_nsec;
  return 0;
}
