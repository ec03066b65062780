// The few conversions between Node-API values and C++ that the addon needs. None throws into
// JavaScript, and each lets a failure pass, as it must on a thread that is being terminated.
#pragma once

#include <node_api.h>

#include <array>
#include <span>
#include <string>
#include <string_view>

namespace dwcas::js {

inline bool is(napi_env env, napi_value value, napi_valuetype wanted) {
  napi_valuetype type = napi_undefined;
  return napi_typeof(env, value, &type) == napi_ok && type == wanted;
}

// Sets `text` to a string's code units, which `get` reads. False if `value` is not a string.
template <class Text, class Get>
bool read_string(napi_env env, napi_value value, Text& text, Get get) {
  size_t length = 0;
  if (get(env, value, nullptr, 0, &length) != napi_ok) return false;
  text.resize(length);
  return get(env, value, text.data(), length + 1, nullptr) == napi_ok;
}

inline bool read(napi_env env, napi_value value, std::string& text) {
  return read_string(env, value, text, napi_get_value_string_utf8);
}

inline bool read(napi_env env, napi_value value, std::u16string& text) {
  return read_string(env, value, text, napi_get_value_string_utf16);
}

// Sets `elements` to those of a typed array. False unless `value` is one of that `type`.
template <class T>
bool read_array(napi_env env, napi_value value, napi_typedarray_type type, std::span<T>& elements) {
  napi_typedarray_type actual = napi_int8_array;
  size_t length = 0;
  void* data = nullptr;
  if (napi_get_typedarray_info(env, value, &actual, &length, &data, nullptr, nullptr) != napi_ok ||
      actual != type) {
    return false;
  }
  elements = {static_cast<T*>(data), data == nullptr ? 0 : length};
  return true;
}

inline napi_value string(napi_env env, std::string_view text) {
  napi_value value = nullptr;
  napi_create_string_utf8(env, text.data(), text.size(), &value);
  return value;
}

inline napi_value number(napi_env env, double number) {
  napi_value value = nullptr;
  napi_create_double(env, number, &value);
  return value;
}

inline napi_value boolean(napi_env env, bool truth) {
  napi_value value = nullptr;
  napi_get_boolean(env, truth, &value);
  return value;
}

inline napi_value object(napi_env env) {
  napi_value value = nullptr;
  napi_create_object(env, &value);
  return value;
}

// Unlike an assignment, this runs no setter.
inline void define(napi_env env, napi_value target, const char* name, napi_value value) {
  const napi_property_descriptor property{name,    nullptr, nullptr,         nullptr,
                                          nullptr, value,   napi_enumerable, nullptr};
  napi_define_properties(env, target, 1, &property);
}

inline void define_function(napi_env env, napi_value target, const char* name,
                            napi_callback callback, void* data = nullptr) {
  napi_value function = nullptr;
  if (napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, data, &function) == napi_ok) {
    define(env, target, name, function);
  }
}

// The first arguments of a call. Those that were not passed are undefined.
template <size_t kCount>
std::array<napi_value, kCount> arguments(napi_env env, napi_callback_info info,
                                         void** data = nullptr) {
  std::array<napi_value, kCount> values{};
  size_t count = kCount;
  napi_get_cb_info(env, info, kCount != 0 ? &count : nullptr, kCount != 0 ? values.data() : nullptr,
                   nullptr, data);
  return values;
}

}  // namespace dwcas::js
