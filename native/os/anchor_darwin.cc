// The anchor on macOS: an exported symbol. A library is global there unless its loader asks
// otherwise, and dlsym searches global libraries in the order of loading.
#if defined(__APPLE__)

#include <dlfcn.h>

#include "os/anchor.h"

extern "C" {
__attribute__((used, visibility("default"))) std::atomic<void*> dwcas_anchor{nullptr};
}

namespace dwcas::os {

std::atomic<void*>* find_anchor() {
  // Makes this library global, in case the runtime loaded it as local.
  Dl_info self{};
  if (dladdr(reinterpret_cast<void*>(&find_anchor), &self) != 0) {
    dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_GLOBAL);
  }
  return static_cast<std::atomic<void*>*>(dlsym(RTLD_DEFAULT, "dwcas_anchor"));
}

}  // namespace dwcas::os

#endif
