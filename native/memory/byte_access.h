// The two ways to copy bytes to and from a region.
#pragma once

#include <cstddef>
#include <cstring>

#include "memory/counted.h"

namespace dwcas {

// For bytes that one thread owns at a time.
struct OwnedBytes {
  static void write(std::byte* region, const void* from, size_t size) {
    std::memcpy(region, from, size);
  }

  static void read(const std::byte* region, void* to, size_t size) {
    std::memcpy(to, region, size);
  }
};

// For bytes that stale readers may be reading while they are reused: whole aligned words, each a
// Field. The last word is padded with zeroes.
template <class M>
struct RacedBytes {
  using Word = Field<M, uint64_t>;

  static void write(std::byte* region, const void* from, size_t size) {
    auto* word = reinterpret_cast<Word*>(region);
    const auto* source = static_cast<const std::byte*>(from);
    uint64_t bits = 0;
    for (; size >= sizeof bits; size -= sizeof bits, source += sizeof bits) {
      std::memcpy(&bits, source, sizeof bits);
      (word++)->set(bits);
    }
    if (size == 0) return;
    bits = 0;
    std::memcpy(&bits, source, size);
    word->set(bits);
  }

  static void read(const std::byte* region, void* to, size_t size) {
    const auto* word = reinterpret_cast<const Word*>(region);
    auto* target = static_cast<std::byte*>(to);
    uint64_t bits = 0;
    for (; size >= sizeof bits; size -= sizeof bits, target += sizeof bits) {
      bits = (word++)->get();
      std::memcpy(target, &bits, sizeof bits);
    }
    if (size == 0) return;
    bits = word->get();
    std::memcpy(target, &bits, size);
  }
};

}  // namespace dwcas
