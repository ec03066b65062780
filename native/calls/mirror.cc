#include "calls/mirror.h"

#include <algorithm>
#include <cstring>

namespace dwcas {
namespace {

static_assert(sizeof(Exchange) == offsetof(Exchange, inbox) + 2 * kBoxBytes + kKeyBoxBytes,
              "A new part of the exchange must be copied too");

// The argument's bytes, or null unless it has the size of an exchange. A detached one has none.
std::byte* mirror_of(const Call& call) {
  std::span<std::byte> bytes;
  const bool whole = call.typed_argument(0, napi_uint8_array, bytes);
  return whole && bytes.size() == sizeof(Exchange) ? bytes.data() : nullptr;
}

size_t inbox_bytes(const Call& call) {
  return std::min<size_t>(call[Word::kCount] * sizeof(double), kBoxBytes);
}

Status copy_in(Call& call) {
  const std::byte* mirror = mirror_of(call);
  if (mirror == nullptr) return Status::kInvalid;
  Exchange& exchange = call.client.exchange;
  std::memcpy(&exchange, mirror, offsetof(Exchange, inbox));
  std::memcpy(exchange.inbox.data(), mirror + offsetof(Exchange, inbox), inbox_bytes(call));
  std::memcpy(exchange.outbox.data(), mirror + offsetof(Exchange, outbox),
              std::min<size_t>(call[Word::kCount], kBoxBytes));
  std::memcpy(exchange.key.data(), mirror + offsetof(Exchange, key),
              std::min<size_t>(call[Word::kKeyLength], kKeyBoxBytes));
  return Status::kOk;
}

Status copy_out(Call& call) {
  std::byte* mirror = mirror_of(call);
  if (mirror == nullptr) return Status::kInvalid;
  std::memcpy(mirror, &call.client.exchange, offsetof(Exchange, inbox) + inbox_bytes(call));
  return Status::kOk;
}

}  // namespace

napi_value export_mirror(napi_env env, Exports& exports) {
  exports.hot<copy_in, 1>("copyIn");
  exports.hot<copy_out, 1>("copyOut");
  napi_value buffer = nullptr;
  void* data = nullptr;
  return napi_create_arraybuffer(env, sizeof(Exchange), &data, &buffer) == napi_ok ? buffer
                                                                                   : nullptr;
}

}  // namespace dwcas
