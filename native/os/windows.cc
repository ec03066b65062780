// Windows 8 and later.
#if defined(_WIN32)

#include <windows.h>

#include "os/os.h"

// A build that lacks either setting would compile, and then abort whenever memory ran out.
#if defined(_MSC_VER) && !defined(_CPPUNWIND)
#error "dwcas needs C++ exceptions: compile with /EHsc"
#endif
#if defined(_MSC_VER) && defined(_HAS_EXCEPTIONS) && !_HAS_EXCEPTIONS
#error "With _HAS_EXCEPTIONS=0, a handler for std::bad_alloc does not catch what new throws"
#endif

namespace dwcas::os {

void* reserve(size_t bytes) { return VirtualAlloc(nullptr, bytes, MEM_RESERVE, PAGE_READWRITE); }

bool commit(void* start, size_t bytes) {
  return bytes == 0 || VirtualAlloc(start, bytes, MEM_COMMIT, PAGE_READWRITE) != nullptr;
}

void discard(void* start, size_t bytes) {
  VirtualAlloc(start, bytes, MEM_RESET, PAGE_READWRITE);
  VirtualUnlock(start, bytes);  // For pages that are not locked, this empties the working set.
}

void wipe(void* start, size_t bytes) { VirtualFree(start, bytes, MEM_DECOMMIT); }

void release(void* start, size_t /*bytes*/) { VirtualFree(start, 0, MEM_RELEASE); }

void sleep(std::atomic<uint32_t>& word, uint32_t expected, std::chrono::nanoseconds limit) {
  const auto millis = std::chrono::ceil<std::chrono::milliseconds>(limit).count();
  WaitOnAddress(&word, &expected, sizeof expected, static_cast<DWORD>(millis));
}

void wake(std::atomic<uint32_t>& word) { WakeByAddressSingle(&word); }

void yield() { SwitchToThread(); }

void pin_library() {
  HMODULE self = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                     reinterpret_cast<LPCWSTR>(&pin_library), &self);
}

void* find_host_function(const char* name) {
  return reinterpret_cast<void*>(GetProcAddress(GetModuleHandleW(nullptr), name));
}

}  // namespace dwcas::os

#endif
