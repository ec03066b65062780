// The operands that are not plain fields: one type for each in protocol/README.md. The dispatcher
// calls read() on each, and refuses the call with kInvalid if one returns false.
#pragma once

#include "calls/call.h"
#include "calls/text.h"
#include "containers/item.h"

namespace dwcas {

// The bases say whether an operand has a place among the function's arguments.
struct ArgumentOperand {
  static constexpr size_t kArguments = 1;
};

struct BufferOperand {
  static constexpr size_t kArguments = 0;
};

struct ObjectOperand : ArgumentOperand {
  napi_value object = nullptr;

  bool read(Call& call, const napi_value* argument) {
    object = *argument;
    return js::is(call.env, object, napi_object) || js::is(call.env, object, napi_function);
  }
};

struct StringOperand : ArgumentOperand {
  std::string text;

  bool read(Call& call, const napi_value* argument) { return js::read(call.env, *argument, text); }
};

struct Utf16Operand : ArgumentOperand {
  std::u16string text;

  bool read(Call& call, const napi_value* argument) { return js::read(call.env, *argument, text); }
};

struct BytesOperand : ArgumentOperand {
  std::span<std::byte> bytes;

  bool read(Call& call, const napi_value* argument) {
    return js::read_array(call.env, *argument, napi_uint8_array, bytes);
  }
};

struct CellsOperand : ArgumentOperand {
  std::span<uint64_t> halves;

  bool read(Call& call, const napi_value* argument) {
    return js::read_array(call.env, *argument, napi_biguint64_array, halves);
  }
};

// Most results need no room, so Node-API is asked about it only when one does.
struct RoomOperand : ArgumentOperand {
  napi_value value = nullptr;

  bool read(Call& /*call*/, const napi_value* argument) {
    value = *argument;
    return true;
  }

  // False if the caller gave none.
  bool find(Call& call, std::span<std::byte>& bytes) const {
    return js::read_array(call.env, value, napi_uint8_array, bytes);
  }
};

// Here and in ValueOperand, no field has its address taken. The fields then stay in registers,
// where a copy of two at once from the stack would have to wait for both their stores.
struct KeyOperand : ArgumentOperand {
  std::span<const std::byte> bytes;

  DWCAS_ALWAYS_INLINE bool read(Call& call, const napi_value* argument) {
    const size_t length = call.exchange().key_length;
    bytes = call.exchange().key;
    if (length > bytes.size()) {
      std::span<const std::byte> given;
      if (!js::read_array(call.env, *argument, napi_uint8_array, given)) return false;
      bytes = given;
    }
    if (length > bytes.size()) return false;
    bytes = bytes.first(length);
    return true;
  }
};

struct DataOperand : BufferOperand {
  std::span<std::byte> bytes;

  bool read(Call& call, const napi_value* /*argument*/) {
    if (call.exchange().length > kDataAreaBytes) return false;
    bytes = std::span(call.exchange().data).first(call.exchange().length);
    return true;
  }
};

struct ScalarOperand : BufferOperand {
  Item item{};

  bool read(Call& call, const napi_value* /*argument*/) {
    item = {call.exchange().bits, call.exchange().tag};
    return item.tag < kFirstPayloadTag;
  }
};

// Any value: the item's bits, or else its payload.
struct ValueOperand : ArgumentOperand {
  Item item{};
  std::span<const std::byte> payload;

  DWCAS_ALWAYS_INLINE bool read(Call& call, const napi_value* argument) {
    Exchange& exchange = call.exchange();
    item = {exchange.bits, exchange.tag};
    if (item.tag < kFirstPayloadTag) return true;
    if (item.tag > static_cast<uint32_t>(Tag::kCustom)) return false;
    if (is_at(exchange, PayloadPlace::kStringArgument)) {
      Text text{};
      if (!read_text(call.env, *argument, exchange.data, text)) return false;
      item.tag = static_cast<uint32_t>(text.tag);
      payload = text.bytes;
      return true;
    }
    if (is_at(exchange, PayloadPlace::kBytesArgument)) {
      std::span<const std::byte> given;
      if (!js::read_array(call.env, *argument, napi_uint8_array, given)) return false;
      payload = given;
      return true;
    }
    payload = is_at(exchange, PayloadPlace::kEncoderArea) ? exchange.encoder : exchange.data;
    if (exchange.length > payload.size()) return false;
    payload = payload.first(exchange.length);
    return true;
  }

 private:
  static bool is_at(const Exchange& exchange, PayloadPlace place) {
    return exchange.place == static_cast<uint32_t>(place);
  }
};

}  // namespace dwcas
