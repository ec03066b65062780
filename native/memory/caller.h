// Who is calling. Every operation takes a Caller, so that no algorithm needs thread-local storage.
#pragma once

#include <atomic>
#include <cstdint>

#include "memory/region.h"

namespace dwcas {

// How a waiting thread learns that it should try again. All but kBlocked are for an event loop.
enum class WaitMode : uint8_t {
  kBlocked,     // It is woken.
  kAsync,       // It is woken, whoever else is.
  kRechecking,  // It looks now and then by itself, so it is woken only if nobody else is.
  kPolling,     // It watches its own bit, and needs no waking.
};
inline constexpr size_t kWaitModes = 4;

// The threads that use shared structures. Ids are small, and reused once a thread has ended.
class Threads {
 public:
  // Makes a blocked thread's sleep return, or its event loop call back. Never waits.
  virtual void wake(uint32_t id, WaitMode mode) = 0;

  // Every id given out so far is below this.
  [[nodiscard]] uint32_t high_water() const { return high_water_->load(); }

 protected:
  explicit Threads(const std::atomic<uint32_t>& high_water) : high_water_(&high_water) {}
  Threads() = default;
  ~Threads() = default;

  void count_with(const std::atomic<uint32_t>& high_water) { high_water_ = &high_water; }

 private:
  const std::atomic<uint32_t>* high_water_ = nullptr;
};

// One per thread and structure.
struct Caller {
  uint32_t id = 0;
  Threads* threads = nullptr;
  // Set when an operation freed or moved part of a Budget. Another thread may have found no room in
  // the meantime and gone to sleep, so Channel wakes the producers and clears this.
  bool made_room = false;
};

// An algorithm that keeps more for each thread derives a type from Caller, and names it OwnCaller.
template <class Algorithm>
struct CallerFor {
  using Type = Caller;
};

template <class Algorithm>
requires requires { typename Algorithm::OwnCaller; }
struct CallerFor<Algorithm> {
  using Type = typename Algorithm::OwnCaller;
};

template <class Algorithm>
using CallerOf = typename CallerFor<Algorithm>::Type;

// A T for each thread id, on cache lines of its own. The next thread with an id inherits its T.
template <class T>
class PerThread {
 public:
  explicit PerThread(Arena& arena) : records_(arena.per_thread_array<Record>()) {}

  T& operator[](uint32_t id) const { return records_[id].value; }

 private:
  struct alignas(arch::kFalseSharingRange) Record {
    T value;
  };

  Record* records_;
};

}  // namespace dwcas
