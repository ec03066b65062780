// Generated from protocol/ by "npm run generate". Do not edit.
// The buffer through which JavaScript passes operands and receives results. JavaScript can write to
// any of it between calls, so every operand is checked where it is used.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

// clang-format off
namespace dwcas {

// The facade refuses a binary that was generated from another definition.
inline constexpr const char* kProtocolDigest = "1-54f7564faaaed53b";

inline constexpr size_t kOperandsAreaBytes = 96;
inline constexpr size_t kDataAreaBytes = 65536;
inline constexpr size_t kEncoderAreaBytes = 65536;
inline constexpr size_t kKeyAreaBytes = 4096;

struct alignas(64) Exchange {
  // Which of the thread's objects the call acts on.
  uint32_t slot;
  // The Status of the last call.
  uint32_t status;
  // The Tag of the value that is passed or returned.
  uint32_t tag;
  // The PayloadPlace of the value that is passed.
  uint32_t place;
  // The bytes of the value's payload, or of whatever else is in the data area.
  uint32_t length;
  // The bytes of the key.
  uint32_t key_length;
  // The value itself, if it has no payload.
  uint64_t bits;
  // One of the structs in generated/calls.h.
  alignas(8) std::array<std::byte, kOperandsAreaBytes> operands;
  // Results, and operands that are written just before the call.
  alignas(8) std::array<std::byte, kDataAreaBytes> data;
  // A value that is being encoded, whose getters may make other calls meanwhile.
  alignas(8) std::array<std::byte, kEncoderAreaBytes> encoder;
  // A key, unless it is too long.
  alignas(8) std::array<std::byte, kKeyAreaBytes> key;
};

}  // namespace dwcas
// clang-format on
