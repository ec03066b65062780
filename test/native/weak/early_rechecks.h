// Relacy runs a thread's loads in order, and a seq_cst load always sees the last seq_cst store. But
// only acquire keeps a load ahead of those after it, so on ARM64 a recheck can overtake the relaxed
// loads that it is meant to validate. This adds that one reordering.
#pragma once

#include <array>
#include <optional>

#include "checker/engine.h"

namespace dwcas::test {

class EarlyRechecks {
 public:
  // What a thread last acquired from a word, and until when the word held that.
  struct Sighting {
    uint64_t value;
    uint64_t until;
  };
  using Sightings = std::array<Sighting, kMostThreadsRun + 1>;

  // What the load sees, if it takes effect straight after the thread's last ordered operation.
  [[nodiscard]] std::optional<uint64_t> recheck(const Sightings& word,
                                                std::memory_order order) const {
    const Thread& thread = threads_[self()];
    const Sighting& seen = word[self()];
    if (order == std::memory_order_relaxed || !thread.overtaking || seen.until <= thread.ordered) {
      return std::nullopt;
    }
    return seen.value;
  }

  void loaded(Sightings& word, uint64_t value, uint64_t latest, std::memory_order order,
              bool overtake) {
    const bool relaxed = order == std::memory_order_relaxed;
    word[self()] = {value, relaxed || value != latest ? 0 : UINT64_MAX};
    threads_[self()] = {relaxed ? threads_[self()].ordered : ++clock_, relaxed && overtake};
  }

  void wrote(Sightings& word) {
    failed_to_swap(word);
    for (Sighting& seen : word) seen.until = std::min(seen.until, clock_);
  }

  void failed_to_swap(Sightings& word) {
    word[self()] = {};
    threads_[self()] = {++clock_, false};
  }

 private:
  struct Thread {
    uint64_t ordered;  // When it last did anything but a relaxed load.
    bool overtaking;
  };

  static size_t self() { return engine::current() + 1; }

  std::array<Thread, kMostThreadsRun + 1> threads_{};
  uint64_t clock_ = 0;
};

}  // namespace dwcas::test
