// Payloads that show whether they are whole.
#pragma once

#include <cstddef>
#include <vector>

namespace dwcas::test {

using Bytes = std::vector<std::byte>;

// The first byte is `name`. Two with different names differ in every byte.
inline Bytes bytes_named(int name, size_t size) {
  Bytes bytes(size);
  std::byte* out = bytes.data();
  for (size_t at = 0; at < size; ++at) out[at] = static_cast<std::byte>(name + at % 251);
  return bytes;
}

// The longest payload that is charged so many blocks.
constexpr size_t bytes_in(size_t blocks) { return blocks * 64 - 8; }

}  // namespace dwcas::test
