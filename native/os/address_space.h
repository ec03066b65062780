// Zeroed address space for regions. A process may have only so many mappings, and Node aborts when
// it cannot make one, so regions of one size share them. These are cold paths, behind a mutex.
#pragma once

#include <cstddef>

namespace dwcas::address_space {

// Null if the system refuses, or if half of Linux's usual allowance of mappings is in use.
std::byte* take(size_t bytes);

void give_back(std::byte* start, size_t bytes);

}  // namespace dwcas::address_space
