// What Linux and macOS have in common.
#if !defined(_WIN32)

#include <dlfcn.h>
#include <sched.h>
#include <sys/mman.h>

#include "os/os.h"

namespace dwcas::os {

void* reserve(size_t bytes) {
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) return nullptr;
#if defined(MADV_NOHUGEPAGE)
  // Where huge pages are on by default, the first write to a region would cost 2 MiB.
  madvise(start, bytes, MADV_NOHUGEPAGE);
#endif
#if defined(MADV_DONTFORK)
  // Otherwise starting a child process makes every page in use fault on its next write.
  madvise(start, bytes, MADV_DONTFORK);
#endif
  return start;
}

bool commit(void* /*start*/, size_t /*bytes*/) { return true; }

void release(void* start, size_t bytes) { munmap(start, bytes); }

void yield() { sched_yield(); }

void pin_library() {
  Dl_info self{};
  if (dladdr(reinterpret_cast<void*>(&pin_library), &self) != 0) {
    dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
  }
}

void* find_host_function(const char* name) { return dlsym(RTLD_DEFAULT, name); }

}  // namespace dwcas::os

#endif
