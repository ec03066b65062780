// A key is a string of bytes, ordered as memcmp orders them. It is read as zero-padded words.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

namespace dwcas {

static_assert(std::endian::native == std::endian::little);

class Key {
 public:
  explicit Key(std::span<const std::byte> bytes) : bytes_(bytes) {
    for (size_t i = bytes.size(); i % 8 != 0; --i) {
      tail_ = tail_ << 8 | static_cast<uint64_t>(bytes[i - 1]);
    }
  }

  [[nodiscard]] std::span<const std::byte> bytes() const { return bytes_; }
  [[nodiscard]] size_t size() const { return bytes_.size(); }

  // The word that starts at `offset`, a multiple of 8 that is at most size().
  [[nodiscard]] uint64_t word_at(size_t offset) const {
    if (offset + 8 > size()) return tail_;
    uint64_t word = 0;
    std::memcpy(&word, bytes_.data() + offset, sizeof word);
    return word;
  }

  // For two words that differ: whether `left` comes first.
  static bool precedes(uint64_t left, uint64_t right) {
    const int shift = std::countr_zero(left ^ right) / 8 * 8;
    return static_cast<uint8_t>(left >> shift) < static_cast<uint8_t>(right >> shift);
  }

 private:
  std::span<const std::byte> bytes_;
  uint64_t tail_ = 0;
};

using HashSeed = std::array<uint64_t, 2>;

// SipHash-1-3, of Jean-Philippe Aumasson and Daniel Bernstein. Whoever does not know the seed
// cannot choose keys that collide.
inline uint64_t hash(const Key& key, HashSeed seed) {
  uint64_t a = seed[0] ^ 0x736f6d6570736575;
  uint64_t b = seed[1] ^ 0x646f72616e646f6d;
  uint64_t c = seed[0] ^ 0x6c7967656e657261;
  uint64_t d = seed[1] ^ 0x7465646279746573;
  const auto sip_round = [&] {
    a += b;
    c += d;
    b = std::rotl(b, 13) ^ a;
    d = std::rotl(d, 16) ^ c;
    a = std::rotl(a, 32) + d;
    c += b;
    b = std::rotl(b, 17) ^ c;
    d = std::rotl(d, 21) ^ a;
    c = std::rotl(c, 32);
  };
  const auto absorb = [&](uint64_t word) {
    d ^= word;
    sip_round();
    a ^= word;
  };
  size_t offset = 0;
  for (; offset + 8 <= key.size(); offset += 8) absorb(key.word_at(offset));
  absorb(key.word_at(offset) | uint64_t{key.size()} << 56);
  c ^= 0xff;
  for (int round = 0; round < 3; ++round) sip_round();
  return a ^ b ^ c ^ d;
}

}  // namespace dwcas
