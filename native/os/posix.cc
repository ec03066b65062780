// What Linux and macOS have in common.
#if !defined(_WIN32)

#include <dlfcn.h>
#include <sched.h>
#include <sys/mman.h>
#include <unistd.h>

#include "os/os.h"

namespace dwcas::os {

namespace {

void* map_zeroes(void* at, size_t bytes, int flags) {
  void* start = mmap(at, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | flags, -1, 0);
  if (start == MAP_FAILED) return nullptr;
#if defined(MADV_NOHUGEPAGE)
  // Where huge pages are on by default, the first write to a region would cost 2 MiB.
  madvise(start, bytes, MADV_NOHUGEPAGE);
#endif
#if defined(MADV_DONTFORK)
  // Without this, starting a child process makes every page in use fault on its next write.
  madvise(start, bytes, MADV_DONTFORK);
#endif
  return start;
}

}  // namespace

void* reserve(size_t bytes) { return map_zeroes(nullptr, bytes, 0); }

bool commit(void* /*start*/, size_t /*bytes*/) { return true; }

void discard(void* start, size_t bytes) {
  const auto page = static_cast<size_t>(getpagesize());
  const size_t before = -reinterpret_cast<uintptr_t>(start) % page;
  if (bytes < before + page) return;
#if defined(MADV_FREE_REUSABLE)
  constexpr int kAdvice = MADV_FREE_REUSABLE;
#else
  constexpr int kAdvice = MADV_DONTNEED;
#endif
  madvise(static_cast<std::byte*>(start) + before, (bytes - before) / page * page, kAdvice);
}

void wipe(void* start, size_t bytes) {
#if defined(__linux__)
  if (madvise(start, bytes, MADV_DONTNEED) == 0) return;
#endif
  map_zeroes(start, bytes, MAP_FIXED);
}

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
