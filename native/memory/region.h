// A region is the one reservation of memory that holds all of a structure's shared state.
//
// A structure is a view: its constructor carves the region through an Arena and keeps the pointers
// for itself, so the region holds only numbers and offsets. No constructor runs on the carved
// memory. Zero bytes are every structure's empty state, and untouched pages cost nothing.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include "arch/arch.h"
#include "os/os.h"

namespace dwcas {

constexpr uint64_t round_up(uint64_t value, uint64_t unit) {
  return (value + unit - 1) / unit * unit;
}

class Arena {
 public:
  // Measures what a constructor carves, and hands out null pointers.
  explicit Arena(uint32_t threads) : threads_(threads) {}

  // Carves `base` in the way that `measured` was carved.
  Arena(const Arena& measured, std::byte* base)
      : threads_(measured.threads_), base_(base), next_array_(measured.next_header_) {
    commit(base_, measured.next_header_);
  }

  // A small object with cache lines to itself. Headers lie together, to share a page.
  template <class T>
  T* header() {
    return carve<T>(next_header_, 1);
  }

  template <class T>
  T* array(size_t count) {
    T* start = growing_array<T>(count);
    commit(start, count * sizeof(T));
    return start;
  }

  // An array whose owner calls os::commit on each part before first using it.
  template <class T>
  T* growing_array(size_t count) {
    return carve<T>(next_array_, count);
  }

  void commit(void* start, size_t bytes) {
    failed_ = failed_ || (backed() && !os::commit(start, bytes));
  }

  // For a constructor that could not get the memory that it needs.
  void fail() { failed_ = true; }

  // Whether a constructor may write to what it carved.
  [[nodiscard]] bool backed() const { return base_ != nullptr && !failed_; }

  // Thread ids are below this.
  [[nodiscard]] uint32_t threads() const { return threads_; }

  [[nodiscard]] size_t measured_bytes() const { return next_header_ + next_array_; }

 private:
  template <class T>
  T* carve(size_t& next, size_t count) {
    static_assert(alignof(T) <= arch::kFalseSharingRange);
    T* start = base_ == nullptr ? nullptr : reinterpret_cast<T*>(base_ + next);
    next += round_up(count * sizeof(T), arch::kFalseSharingRange);
    return start;
  }

  uint32_t threads_;
  std::byte* base_ = nullptr;
  size_t next_header_ = 0;
  size_t next_array_ = 0;
  bool failed_ = false;
};

// Owns a region and the view over it.
template <class Structure>
class Region {
 public:
  // Builds Structure(arena, arguments...). Returns null if the system refuses the memory.
  template <class... Arguments>
  static std::unique_ptr<Region> create(uint32_t threads, const Arguments&... arguments) {
    Arena measured(threads);
    [[maybe_unused]] const Structure unbacked(measured, arguments...);
    const size_t bytes = measured.measured_bytes();
    Memory memory(static_cast<std::byte*>(os::reserve(bytes)), Release{bytes});
    if (!memory) return nullptr;
    Arena arena(measured, memory.get());
    std::unique_ptr<Region> region(new Region(std::move(memory), arena, arguments...));
    if (!arena.backed()) return nullptr;
    return region;
  }

  Structure& structure() { return structure_; }

 private:
  struct Release {
    size_t bytes;
    void operator()(std::byte* start) const { os::release(start, bytes); }
  };
  using Memory = std::unique_ptr<std::byte, Release>;

  template <class... Arguments>
  Region(Memory memory, Arena& arena, const Arguments&... arguments)
      : memory_(std::move(memory)), structure_(arena, arguments...) {}

  Memory memory_;
  Structure structure_;
};

}  // namespace dwcas
