// The anchor on Linux. An ELF note marks it, where a symbol would not do: Node loads addons into
// scopes of their own, and musl cannot reopen a library whose file has been deleted or replaced.
#if defined(__linux__)

#include <link.h>

#include <array>
#include <cstdint>
#include <cstring>

#include "os/anchor.h"

extern "C" {
__attribute__((used, visibility("hidden"))) std::atomic<void*> dwcas_anchor{nullptr};
}

// A Note. It holds a distance, because an address would need relocating in a read-only segment.
asm(R"(
  .pushsection .note.dwcas, "a", %note
  .balign 4
  .long 6, 4, 1
  .asciz "dwcas"
  .balign 4
  .long dwcas_anchor - .
  .popsection
)");

namespace dwcas::os {
namespace {

struct Note {
  ElfW(Nhdr) header;
  std::array<char, 8> owner;
  int32_t distance;  // From this field to the anchor.
};

constexpr Note kOurs{{6, 4, 1}, {"dwcas"}, 0};

// The anchor's address, or 0 if none of the segment's notes is ours.
uintptr_t search_notes(uintptr_t at, const ElfW(Phdr) & segment) {
  const uintptr_t end = at + segment.p_memsz;
  const uintptr_t mask = segment.p_align == 8 ? 7 : 3;
  while (at + sizeof(Note) <= end) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers.
    const auto* note = reinterpret_cast<const Note*>(at);
    if (std::memcmp(note, &kOurs, offsetof(Note, distance)) == 0) {
      return at + offsetof(Note, distance) + note->distance;
    }
    at = (at + sizeof note->header + note->header.n_namesz + mask) & ~mask;
    at = (at + note->header.n_descsz + mask) & ~mask;
  }
  return 0;
}

// A tool that rewrites an executable may leave it a note segment that is not in memory.
bool is_mapped(const dl_phdr_info& library, const ElfW(Phdr) & notes) {
  for (size_t i = 0; i < library.dlpi_phnum; ++i) {
    const auto& segment = library.dlpi_phdr[i];
    if (segment.p_type == PT_LOAD && (segment.p_flags & PF_R) != 0 &&
        segment.p_vaddr <= notes.p_vaddr &&
        notes.p_vaddr + notes.p_memsz <= segment.p_vaddr + segment.p_memsz) {
      return true;
    }
  }
  return false;
}

int search_library(dl_phdr_info* library, size_t /*size*/, void* result) {
  auto& found = *static_cast<uintptr_t*>(result);
  for (size_t i = 0; i < library->dlpi_phnum && found == 0; ++i) {
    const auto& segment = library->dlpi_phdr[i];
    if (segment.p_type == PT_NOTE && is_mapped(*library, segment)) {
      found = search_notes(library->dlpi_addr + segment.p_vaddr, segment);
    }
  }
  return found != 0 ? 1 : 0;
}

}  // namespace

std::atomic<void*>* find_anchor() {
  uintptr_t found = 0;
  dl_iterate_phdr(search_library, &found);              // In the order of loading.
  return reinterpret_cast<std::atomic<void*>*>(found);  // NOLINT(performance-no-int-to-ptr)
}

}  // namespace dwcas::os

#endif
