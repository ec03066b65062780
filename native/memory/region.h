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
#include "memory/backing.h"
#include "os/address_space.h"

namespace dwcas {

constexpr uint64_t round_up(uint64_t value, uint64_t unit) {
  return (value + unit - 1) / unit * unit;
}

inline constexpr size_t kPageBytes = 4096;

class Arena {
 public:
  // Measures what a constructor carves, and hands out null pointers.
  explicit Arena(uint32_t threads) : threads_(threads) {}

  enum class Contents : uint8_t { kZeroes, kBuilt };

  // Carves `base` in the way that `measured` was carved.
  Arena(const Arena& measured, std::byte* base, Backing& backing = PrivateBacking::instance(),
        Contents contents = Contents::kZeroes)
      : threads_(measured.threads_),
        base_(base),
        backing_(&backing),
        next_array_(measured.next_header_),
        built_(contents == Contents::kBuilt) {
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

  // An array with an element for each thread id. Only the ids that have been given out may be used.
  template <class T>
  T* per_thread_array() {
    T* start = growing_array<T>(threads_);
    failed_ =
        failed_ || (base_ != nullptr && !backing_->commit_per_thread(start, sizeof(T), threads_));
    return start;
  }

  // An array whose owner commits each part before first using it.
  template <class T>
  T* growing_array(size_t count) {
    return carve<T>(next_array_, count);
  }

  // A growing array that starts on a page boundary, so that parts of it can be discarded.
  template <class T>
  T* paged_array(size_t count) {
    const size_t start = next_array_;
    if (base_ != nullptr) next_array_ = round_up(start, kPageBytes);
    T* array = growing_array<T>(count);
    next_array_ = start + kPageBytes + round_up(count * sizeof(T), arch::kFalseSharingRange);
    return array;
  }

  void commit(void* start, size_t bytes) {
    failed_ = failed_ || (backed() && !backing_->commit(start, bytes));
  }

  // Records that a constructor could not get the memory that it needs.
  void fail() { failed_ = true; }

  // Whether a constructor may write to what it carved.
  [[nodiscard]] bool backed() const { return base_ != nullptr && !built_ && !failed_; }

  [[nodiscard]] bool failed() const { return failed_; }
  [[nodiscard]] Backing* backing() const { return backing_; }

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
  Backing* backing_ = nullptr;
  size_t next_header_ = 0;
  size_t next_array_ = 0;
  bool built_ = false;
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
    Memory memory(address_space::take(bytes), Release{bytes});
    if (!memory) return nullptr;
    Arena arena(measured, memory.get());
    std::unique_ptr<Region> region(new Region(std::move(memory), arena, arguments...));
    if (arena.failed()) return nullptr;
    return region;
  }

  Structure& structure() { return structure_; }

 private:
  struct Release {
    size_t bytes;
    void operator()(std::byte* start) const { address_space::give_back(start, bytes); }
  };
  using Memory = std::unique_ptr<std::byte, Release>;

  template <class... Arguments>
  Region(Memory memory, Arena& arena, const Arguments&... arguments)
      : memory_(std::move(memory)), structure_(arena, arguments...) {}

  Memory memory_;
  Structure structure_;
};

}  // namespace dwcas
