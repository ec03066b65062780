// Strings between JavaScript and bytes: Latin-1 where that is exact, UTF-16 otherwise. Lone
// surrogates survive, and equal strings always give equal bytes.
#pragma once

#include <node_api.h>

#include <span>

#include "generated/constants.h"
#include "generated/exchange.h"

namespace dwcas {

// The code units go in the second half of the space, and their Latin-1 form in the first.
static_assert(kMaxNativeText == kDataAreaBytes / 4 - 1);

struct Text {
  Tag tag;
  std::span<const std::byte> bytes;
};

// False unless `value` is a string of at most kMaxNativeText code units.
inline bool read_text(napi_env env, napi_value value, std::span<std::byte, kDataAreaBytes> space,
                      Text& text) {
  auto* units =
      reinterpret_cast<char16_t*>(space.data() + kDataAreaBytes / 2 - 2 * sizeof(char16_t));
  size_t length = 0;
  if (napi_get_value_string_utf16(env, value, units, kMaxNativeText + 2, &length) != napi_ok ||
      length > kMaxNativeText) {
    return false;
  }
  std::byte* __restrict narrow = space.data();
  char16_t all = 0;
  for (size_t i = 0; i < length; ++i) {
    all |= units[i];
    narrow[i] = static_cast<std::byte>(units[i]);
  }
  text = all <= 0xff ? Text{Tag::kLatin1, {narrow, length}}
                     : Text{Tag::kUtf16, std::as_bytes(std::span(units, length))};
  return true;
}

inline napi_value make_string(napi_env env, Text text) {
  napi_value string = nullptr;
  if (text.tag == Tag::kLatin1) {
    napi_create_string_latin1(env, reinterpret_cast<const char*>(text.bytes.data()),
                              text.bytes.size(), &string);
  } else {
    napi_create_string_utf16(env, reinterpret_cast<const char16_t*>(text.bytes.data()),
                             text.bytes.size() / sizeof(char16_t), &string);
  }
  return string;
}

}  // namespace dwcas
