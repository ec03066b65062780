#pragma once

#include <cstdint>
#include <thread>
#include <vector>

namespace dwcas::test {

// Runs `body(id)` on that many threads, and waits for them all.
template <class Body>
void on_threads(uint32_t count, Body body) {
  std::vector<std::jthread> threads;
  threads.reserve(count);
  for (uint32_t id = 0; id < count; ++id) threads.emplace_back(body, id);
}

}  // namespace dwcas::test
