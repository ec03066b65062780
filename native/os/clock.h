// A monotonic clock that reads the same in every process of the machine.
#pragma once

#include <chrono>
#include <cstdint>
#include <cstdio>

namespace dwcas::os {

// A container on Linux may have a time namespace, whose clock is ahead of the machine's or behind
// it.
inline std::chrono::nanoseconds read_namespace_offset() noexcept {
  long long seconds = 0;
  long long nanoseconds = 0;
#if defined(__linux__)
  if (std::FILE* file = std::fopen("/proc/self/timens_offsets", "re")) {
    // The monotonic clock is on the first line, under its name or its number.
    if (std::fscanf(file, "%*s %lld %lld", &seconds, &nanoseconds) != 2) seconds = nanoseconds = 0;
    std::fclose(file);
  }
#endif
  return std::chrono::seconds(seconds) + std::chrono::nanoseconds(nanoseconds);
}

// A process with several threads cannot change its namespace, so this is read once, at load.
inline const std::chrono::nanoseconds kNamespaceOffset = read_namespace_offset();

// Microseconds, from 1.
inline uint64_t machine_time() {
  const auto time = std::chrono::steady_clock::now().time_since_epoch() - kNamespaceOffset;
  return std::chrono::duration_cast<std::chrono::microseconds>(time).count() + 1;
}

}  // namespace dwcas::os
