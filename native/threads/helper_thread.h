// Starting a thread of the addon's own, which runs no JavaScript.
#pragma once

#include <new>
#include <system_error>
#include <thread>

namespace dwcas {

// False if the system refuses it.
template <class Body>
bool start_helper(std::thread& thread, Body body) {
  try {
    thread = std::thread(body);
    return true;
  } catch (const std::system_error&) {
  } catch (const std::bad_alloc&) {
  }
  return false;
}

}  // namespace dwcas
