#include "calls/mirror.h"

#include <algorithm>
#include <cstring>

namespace dwcas {
namespace {

static_assert(sizeof(Exchange) ==
                  offsetof(Exchange, data) + kDataAreaBytes + kEncoderAreaBytes + kKeyAreaBytes,
              "A new part of the exchange must be copied too");

template <size_t kSize>
void copy_area(std::array<std::byte, kSize>& area, const std::byte* from, size_t length) {
  std::memcpy(area.data(), from, std::min(length, kSize));
}

void copy_in(Exchange& exchange, std::byte* mirror) {
  std::memcpy(&exchange, mirror, offsetof(Exchange, data));
  copy_area(exchange.data, mirror + offsetof(Exchange, data), exchange.length);
  copy_area(exchange.encoder, mirror + offsetof(Exchange, encoder), exchange.length);
  copy_area(exchange.key, mirror + offsetof(Exchange, key), exchange.key_length);
}

void copy_out(Exchange& exchange, std::byte* mirror) {
  std::memcpy(mirror, &exchange,
              offsetof(Exchange, data) + std::min<size_t>(exchange.length, kDataAreaBytes));
}

// Does nothing unless the argument has the size of an exchange. A detached array has none.
template <void (*kCopy)(Exchange&, std::byte*)>
napi_value with_mirror(napi_env env, napi_callback_info info) {
  void* client = nullptr;
  std::span<std::byte> mirror;
  if (js::read_array(env, js::arguments<1>(env, info, &client)[0], napi_uint8_array, mirror) &&
      mirror.size() == sizeof(Exchange)) {
    kCopy(static_cast<Client*>(client)->exchange, mirror.data());
  }
  return nullptr;
}

}  // namespace

napi_value export_mirror(const Exports& exports) {
  exports.add("copyIn", with_mirror<copy_in>);
  exports.add("copyOut", with_mirror<copy_out>);
  napi_value buffer = nullptr;
  void* data = nullptr;
  const napi_status status =
      napi_create_arraybuffer(exports.client.env, sizeof(Exchange), &data, &buffer);
  return status == napi_ok ? buffer : nullptr;
}

}  // namespace dwcas
