// The memory of checked structures. It knows to the word what has been committed and by whom, can
// refuse to commit, and poisons what is discarded. Every execution reuses it, since mapping memory
// costs far more than running a scenario.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>
#include <span>
#include <vector>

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
    discarding_ = 0;
    may_discard_ = true;
    admitted_ = UINT32_MAX;
    per_thread_.clear();
    recent_.clear();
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
    const bool racing = engine::current() != engine::kNoThread;
    if (racing) recent_.push_back({offset_of(start), bytes, engine::moment()});
    for (State& state : states_of(start, bytes)) {
      if (state != kRecent) state = racing && state == kReserved ? kRecent : kCommitted;
    }
    return true;
  }

  bool commit_per_thread(void* start, size_t stride, uint32_t threads) override {
    if (admitted_ < threads) per_thread_.push_back({start, stride});
    return commit(start, stride * std::min(threads, admitted_));
  }

  bool begin_discarding() override {
    if (may_discard_) ++discarding_;
    return may_discard_;
  }

  void end_discarding() override { require(discarding_-- != 0, "discarding had not begun"); }

  void discard(void* start, size_t bytes) override {
    require(discarding_ != 0, "memory was discarded without leave");
    step();
    ++discards_;
    std::ranges::fill(states_of(start, bytes), kDiscarded);
    note_write(start);
    for (auto* word = static_cast<uint64_t*>(start); bytes != 0; ++word, bytes -= sizeof *word) {
      engine::store(word, std::exchange(*word, kPoison), kPoison, std::memory_order_seq_cst);
    }
  }

  // From now on only the ids below `threads` have memory in per-thread arrays, as in a file. Call
  // it first before anything is built.
  void admit(uint32_t threads) {
    admitted_ = threads;
    for (const PerThreadArray& array : per_thread_) commit(array.start, array.stride * threads);
  }

  void refuse(Refusal refusal) { refusal_ = refusal; }
  void allow_discarding(bool allowed) { may_discard_ = allowed; }
  [[nodiscard]] bool is_discarding() const { return discarding_ != 0; }
  [[nodiscard]] uint64_t commits() const { return commits_; }
  [[nodiscard]] uint64_t refused() const { return refused_; }
  [[nodiscard]] uint64_t discards() const { return discards_; }
  [[nodiscard]] bool last_build_failed() const { return arena_ && arena_->failed(); }

  void require_readable(const void* word) const {
    require(state_of(word) != kReserved, "a read of memory that was never committed");
    require_commit_seen(word);
  }

  void require_writable(const void* word) const {
    require(state_of(word) >= kRecent, "a write to memory that is not committed");
    require_commit_seen(word);
  }

 private:
  // kRecent was first committed while threads ran.
  enum State : uint8_t { kReserved, kDiscarded, kRecent, kCommitted };

  struct Commit {
    size_t offset;
    size_t bytes;
    engine::Moment moment;
  };

  struct PerThreadArray {
    void* start;
    size_t stride;
  };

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

  std::span<State> states_of(void* start, size_t bytes) {
    return {&states_[offset_of(start) / kWord], bytes / kWord};
  }

  void require_commit_seen(const void* word) const {
    if (state_of(word) != kRecent) return;
    for (const Commit& commit : recent_) {
      if (offset_of(word) - commit.offset < commit.bytes && engine::has_passed(commit.moment))
        return;
    }
    fail("a use of memory that is not ordered after its commit");
  }

  alignas(kPageBytes) std::array<std::byte, kBytes> bytes_{};
  std::array<State, kBytes / kWord> states_{};
  std::optional<Arena> arena_;
  std::vector<Commit> recent_;
  std::vector<PerThreadArray> per_thread_;
  Refusal refusal_;
  uint32_t admitted_ = UINT32_MAX;
  uint32_t discarding_ = 0;  // How many threads are.
  bool may_discard_ = true;
  size_t used_ = 0;
  uint64_t commits_ = 0;
  uint64_t refused_ = 0;
  uint64_t discards_ = 0;
};

Memory& memory();

}  // namespace dwcas::test
