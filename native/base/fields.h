// What the structs of generated/calls.h are made of.
#pragma once

#include <cstddef>
#include <initializer_list>

#include "generated/constants.h"

namespace dwcas {

template <class... Types>
struct List {};

// A boolean in 32 bits, any of which JavaScript may have set.
struct Flag {
  uint32_t bits;

  operator bool() const { return bits != 0; }
};

// An enumeration in 32 bits. The dispatcher has checked its range.
template <class Enumeration>
struct Enumerated {
  uint32_t number;

  operator Enumeration() const { return static_cast<Enumeration>(number); }
};

// A bit for each status. With more than 32 statuses, this fails to compile.
constexpr uint32_t set_of(std::initializer_list<Status> statuses) {
  uint32_t bits = 0;
  for (const Status status : statuses) bits |= 1U << static_cast<uint32_t>(status);
  return bits;
}

}  // namespace dwcas
