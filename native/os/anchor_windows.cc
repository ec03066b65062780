// The anchor on Windows: an exported symbol, sought in each module in the order of loading.
#if defined(_WIN32)

#include <windows.h>
// tlhelp32.h needs windows.h first.
#include <tlhelp32.h>

#include "os/anchor.h"

extern "C" {
__declspec(dllexport) std::atomic<void*> dwcas_anchor{nullptr};
}

namespace dwcas::os {
namespace {

HANDLE list_modules() {
  for (;;) {
    HANDLE list = CreateToolhelp32Snapshot(TH32CS_SNAPMODULE, 0);
    // ERROR_BAD_LENGTH means that another thread loaded or unloaded a module meanwhile.
    if (list != INVALID_HANDLE_VALUE || GetLastError() != ERROR_BAD_LENGTH) return list;
  }
}

void* search_module(const MODULEENTRY32W& entry) {
  // The reference keeps the module from being unloaded while it is searched.
  HMODULE held = nullptr;
  if (!GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                          reinterpret_cast<LPCWSTR>(entry.modBaseAddr), &held)) {
    return nullptr;
  }
  void* found = reinterpret_cast<void*>(GetProcAddress(held, "dwcas_anchor"));
  if (found == nullptr) FreeLibrary(held);
  return found;
}

}  // namespace

std::atomic<void*>* find_anchor() {
  HANDLE list = list_modules();
  if (list == INVALID_HANDLE_VALUE) return nullptr;
  MODULEENTRY32W entry{};
  entry.dwSize = sizeof entry;
  void* found = nullptr;
  for (BOOL more = Module32FirstW(list, &entry); more && found == nullptr;
       more = Module32NextW(list, &entry)) {
    found = search_module(entry);
  }
  CloseHandle(list);
  return static_cast<std::atomic<void*>*>(found);
}

}  // namespace dwcas::os

#endif
