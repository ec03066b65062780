// What scripts/mutate.mjs writes into its copy of native/. Every mutant is compiled in, and the
// environment variable DWCAS_MUTANT chooses one by its number.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "checker/tampering.h"

namespace dwcas::test::mutant {

inline constexpr size_t kMost = 4096;

inline size_t chosen = kMost;
inline std::array<uint64_t, kMost> hits{};
// Sites that look like an atomic load, but are a call to something that makes several.
inline std::array<bool, kMost> composite{};

constexpr bool on(size_t id) {
  if (std::is_constant_evaluated()) return false;
  ++hits[id];
  return id == chosen;
}

class Scope {
 public:
  Scope(size_t id, Tampering tampering);
  ~Scope();

 private:
  Tampering outer_;
};

template <class Operation>
auto split(size_t id, Operation operation) {
  const Scope scope(id, Tampering::kSplit);
  return operation();
}

template <class Operation>
auto order(size_t id, Operation operation) {
  if constexpr (std::is_class_v<decltype(operation())>) {
    composite[id] = true;
    return operation();
  } else {
    const Scope scope(id, Tampering::kWeaker);
    return operation();
  }
}

}  // namespace dwcas::test::mutant
