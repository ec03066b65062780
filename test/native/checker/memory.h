// The memory of checked structures. It knows to the word what has been committed, can refuse to
// commit, and poisons what is discarded. Every execution reuses it, since mapping memory costs far
// more than running a scenario.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>

#include "checker/engine.h"
#include "memory/region.h"

namespace dwcas::test {

class Memory final : public Backing {
 public:
  // Commits are numbered from 0 in each execution.
  struct Refusal {
    uint64_t first = 0;
    uint64_t count = 0;
  };

  void reset() {
    std::memset(bytes_.data(), 0, used_);
    std::memset(states_.data(), 0, used_ / kWord);
    used_ = commits_ = refused_ = discards_ = 0;
    refusal_ = {};
  }

  Arena& carve(const Arena& measured) {
    std::byte* start = bytes_.data() + used_;
    used_ += round_up(measured.measured_bytes(), arch::kFalseSharingRange);
    require(used_ <= kBytes, "the structure is too large for the checker");
    return arena_.emplace(measured, start, *this);
  }

  bool commit(void* start, size_t bytes) override {
    if (commits_++ - refusal_.first < refusal_.count) {
      ++refused_;
      return false;
    }
    mark(start, bytes, kCommitted);
    return true;
  }

  void discard(void* start, size_t bytes) override {
    step();
    ++discards_;
    mark(start, bytes, kDiscarded);
    for (auto* word = static_cast<uint64_t*>(start); bytes != 0; ++word, bytes -= sizeof *word) {
      engine::store(word, std::exchange(*word, kPoison), kPoison, std::memory_order_seq_cst);
    }
  }

  void refuse(Refusal refusal) { refusal_ = refusal; }
  [[nodiscard]] uint64_t commits() const { return commits_; }
  [[nodiscard]] uint64_t refused() const { return refused_; }
  [[nodiscard]] uint64_t discards() const { return discards_; }
  [[nodiscard]] bool last_build_failed() const { return arena_ && arena_->failed(); }

  void require_readable(const void* word) const {
    require(state_of(word) != kReserved, "a read of memory that was never committed");
  }

  void require_writable(const void* word) const {
    require(state_of(word) == kCommitted, "a write to memory that is not committed");
  }

 private:
  enum State : uint8_t { kReserved, kCommitted, kDiscarded };

  static constexpr size_t kBytes = size_t{4} << 20;
  static constexpr size_t kWord = 4;
  static constexpr uint64_t kPoison = 0xdddd'dddd'dddd'dddd;

  [[nodiscard]] size_t offset_of(const void* address) const {
    return reinterpret_cast<uintptr_t>(address) - reinterpret_cast<uintptr_t>(bytes_.data());
  }

  // A scenario's own atomics lie elsewhere.
  [[nodiscard]] State state_of(const void* word) const {
    return offset_of(word) < kBytes ? states_[offset_of(word) / kWord] : kCommitted;
  }

  void mark(void* start, size_t bytes, State state) {
    std::memset(&states_[offset_of(start) / kWord], state, bytes / kWord);
  }

  alignas(kPageBytes) std::array<std::byte, kBytes> bytes_{};
  std::array<State, kBytes / kWord> states_{};
  std::optional<Arena> arena_;
  Refusal refusal_;
  size_t used_ = 0;
  uint64_t commits_ = 0;
  uint64_t refused_ = 0;
  uint64_t discards_ = 0;
};

Memory& memory();

}  // namespace dwcas::test
