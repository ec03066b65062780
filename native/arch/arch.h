// The one entry to architecture-specific code. Each header included below supplies kName,
// kHasExclusives, instruction(), supported(), pause(), the prefetches and raw_compare_exchange().
#pragma once

#include <atomic>
#include <cstddef>

#if defined(_MSC_VER) && (defined(_M_X64) || defined(_M_ARM64))
#include "arch/msvc.h"
#elif defined(__x86_64__)
#include "arch/x86_64.h"
#elif defined(__aarch64__)
#include "arch/arm64.h"
#else
#error "dwcas needs x86-64 or ARM64"
#endif

#if defined(__SANITIZE_THREAD__)
#include <sanitizer/tsan_interface.h>
#endif

// Hot paths are a few nanoseconds long, so where calls fall is not left to the compiler.
#if defined(_MSC_VER)
#define DWCAS_ALWAYS_INLINE __forceinline
#define DWCAS_NEVER_INLINE __declspec(noinline)
#else
#define DWCAS_ALWAYS_INLINE inline __attribute__((always_inline))
#define DWCAS_NEVER_INLINE __attribute__((noinline))
#endif

namespace dwcas::arch {

// Words that different threads write are kept this far apart: x86 prefetches lines in pairs, and
// Apple's lines are this long.
inline constexpr size_t kFalseSharingRange = 128;
inline constexpr size_t kCacheLine = 64;

// ThreadSanitizer cannot see into asm, so a scope around it declares the ordering that it gives.
class SanitizerBarrier {
 public:
#if defined(__SANITIZE_THREAD__)
  explicit SanitizerBarrier(Pair* pair) : high_(&pair->high) { __tsan_release(high_); }
  ~SanitizerBarrier() { __tsan_acquire(high_); }

 private:
  void* high_;
#else
  explicit SanitizerBarrier(Pair* /*pair*/) {}
#endif
};

// Sequentially consistent and never spurious. On failure `expected` receives the value seen, whole.
inline bool compare_exchange(Pair* target, Pair& expected, Pair desired) {
  const SanitizerBarrier barrier(target);
  return raw_compare_exchange(target, expected, desired);
}

// An untorn read of any pair. It needs the cache line exclusively; AtomicPair::load does not.
inline Pair load(Pair* target) {
  Pair seen{};
  compare_exchange(target, seen, seen);
  return seen;
}

// A pair whose high half never repeats, because every write advances it.
class alignas(16) AtomicPair {
 public:
  // Equal high halves on both sides of the low half prove that no write came between them.
  [[nodiscard]] DWCAS_ALWAYS_INLINE Pair load() const {
    for (uint64_t high = high_.load();;) {
      const uint64_t low = low_.load();
      const uint64_t again = high_.load();
      if (again == high) return {low, high};
      high = again;
    }
  }

  [[nodiscard]] uint64_t load_low() const { return low_.load(); }
  [[nodiscard]] uint64_t load_high() const { return high_.load(); }

  // May be torn, so it is only a guess for compare_exchange to confirm. Relaxed for that reason.
  [[nodiscard]] Pair peek() const {
    return {low_.load(std::memory_order_relaxed), high_.load(std::memory_order_relaxed)};
  }

  bool compare_exchange(Pair& expected, Pair desired) {
    return arch::compare_exchange(pair(), expected, desired);
  }

  // For a pair that nobody else may write. The high half goes first, so a reader sees the old
  // pair, the new one, or the old low half under the new high half, and never an earlier pair.
  void overwrite(Pair desired) {
    // Both stores are release: a reader that sees a half also sees what preceded it, which is all
    // that load() and the rechecks that follow it need. Readers acquire in load().
    high_.store(desired.high, std::memory_order_release);
    low_.store(desired.low, std::memory_order_release);
  }

  // A load-linked, store-conditional pop, defined only where kHasExclusives. See llsc::try_unlink.
  uint32_t try_unlink(const void* nodes, uint32_t tags, uint32_t first_sized, uint32_t longest);

 private:
  Pair* pair() { return reinterpret_cast<Pair*>(this); }

  std::atomic<uint64_t> low_;
  std::atomic<uint64_t> high_;
};

#if defined(__aarch64__) && !defined(_MSC_VER)
inline uint32_t AtomicPair::try_unlink(const void* nodes, uint32_t tags, uint32_t first_sized,
                                       uint32_t longest) {
  const SanitizerBarrier barrier(pair());
  return llsc::try_unlink(pair(), nodes, tags, first_sized, longest);
}
#endif

static_assert(sizeof(AtomicPair) == sizeof(Pair));
static_assert(std::atomic<uint64_t>::is_always_lock_free);

}  // namespace dwcas::arch
