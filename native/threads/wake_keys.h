// Tells a woken event loop which objects have changed, so that it need not try all its waits.
//
// Each object has a small number, its wake key. Whoever wakes a loop first adds the key to that
// loop's set. Keys are given out in rotation, so with more than kMaxWakeKeys objects some share
// one. That costs only a try that finds nothing. In exchange the set has a fixed size, and adding
// to it is wait-free and allocates nothing.
#pragma once

#include <array>
#include <atomic>
#include <bit>

#include "generated/constants.h"

namespace dwcas {

// A UTF-16 code unit, since JavaScript receives the keys as a string.
using WakeKey = char16_t;

// No object has this key. It tells a thread that there is a warning for it to fetch.
inline constexpr WakeKey kNoticeKey = 0;

inline WakeKey next_wake_key() {
  static constinit std::atomic<uint32_t> issued{0};
  return static_cast<WakeKey>(issued.fetch_add(1) % (kMaxWakeKeys - 1) + 1);
}

// A bitmap of keys, and a summary with a bit for each of its words.
class WakeKeySet {
 public:
  // From any thread. The summary is set last and cleared first, so a key is never left without it.
  void add(WakeKey key) {
    words_[key / kBits].fetch_or(uint64_t{1} << (key % kBits));
    summary_.fetch_or(uint64_t{1} << (key / kBits));
  }

  // Removes the keys, and calls `visit(key)` on each in ascending order. For one thread at a time.
  template <class Visit>
  void drain(Visit visit) {
    if (summary_.load() == 0) return;
    for (uint64_t summary = summary_.exchange(0); summary != 0; summary &= summary - 1) {
      const int word = std::countr_zero(summary);
      for (uint64_t bits = words_[word].exchange(0); bits != 0; bits &= bits - 1) {
        visit(static_cast<WakeKey>(word * kBits + std::countr_zero(bits)));
      }
    }
  }

 private:
  static constexpr int kBits = 64;
  static_assert(kMaxWakeKeys == kBits * kBits);

  std::atomic<uint64_t> summary_{0};
  std::array<std::atomic<uint64_t>, kBits> words_{};
};

}  // namespace dwcas
