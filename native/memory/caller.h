// Who is calling. Every operation takes a Caller, so that no algorithm needs thread-local storage.
#pragma once

#include <atomic>
#include <cstdint>

#include "memory/region.h"

namespace dwcas {

struct Caller;

// How a waiting thread learns that it should try again. All but the first are of its event loop.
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

// Told what a dual structure has done that a waiter may need to know.
class HandOverListener {
 public:
  // It filled a reservation of thread `owner`.
  virtual void handed_over(Caller& caller, uint32_t owner) = 0;
  // An item found no reservation, and is there for any pop.
  virtual void stored(Caller& /*caller*/) {}
  // No item is on its way to a consumer any more.
  virtual void settled(Caller& /*caller*/) {}

 protected:
  ~HandOverListener() = default;
};

// The position after the one that a thread last used, at one end of a ring. A step within a lap
// changes only `index`.
struct Bookmark {
  uint64_t stamp = 0;         // Of an empty cell on this lap.
  uint64_t moved_offset = 0;  // Wraps around.
  uint32_t index = 0;         // The capacity, once the lap is used up.
  uint32_t end = 0;           // The capacity while the thread has the end to itself, or else 0.

  // How many items the thread has moved at this end.
  [[nodiscard]] uint64_t moved() const { return moved_offset + index; }
};

// One per thread and structure.
struct Caller {
  uint32_t id = 0;
  Threads* threads = nullptr;
  HandOverListener* listener = nullptr;
  // Set when an operation freed or moved part of a Budget. Another thread may have found none in
  // the meantime, so the layer that lets threads wait for room must wake them, and clear this.
  bool made_room = false;
  Bookmark pushed{};
  Bookmark popped{};
};

// A T for each thread id, on cache lines of its own. The next thread with an id inherits its T.
template <class T>
class PerThread {
 public:
  explicit PerThread(Arena& arena) : records_(arena.array<Record>(arena.threads())) {}

  T& operator[](uint32_t id) const { return records_[id].value; }

 private:
  struct alignas(arch::kFalseSharingRange) Record {
    T value;
  };

  Record* records_;
};

}  // namespace dwcas
