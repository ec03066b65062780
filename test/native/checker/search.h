// The search of Wing and Gong for a sequential order that explains a concurrent history.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace dwcas::test {

// `history` is in the order in which operations began, and each has `began` and `ended`.
// `model.apply(operation, contended)` says whether it can take effect now, with its recorded
// result.
template <class Record, class Model>
bool has_sequential_order(const std::vector<Record>& history, const Model& model,
                          uint64_t done = 0) {
  uint64_t first_end = UINT64_MAX;
  for (size_t i = 0; i < history.size() && history[i].began < first_end; ++i) {
    if ((done >> i & 1) != 0) continue;
    const Record& operation = history[i];
    first_end = std::min(first_end, operation.ended);
    const bool contended = std::ranges::any_of(history, [&](const Record& other) {
      return &other != &operation && other.began < operation.ended && operation.began < other.ended;
    });
    Model next = model;
    if (next.apply(operation, contended) &&
        has_sequential_order(history, next, done | uint64_t{1} << i)) {
      return true;
    }
  }
  return first_end == UINT64_MAX;
}

}  // namespace dwcas::test
