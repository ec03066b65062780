// The copies of the binary in this process, as npm makes when it nests a package.
//
// Copies that have the same layout number are compatible. The first of them does the work of
// all, so they have one registry and one thread table. Incompatible copies share no object, and
// ask each other before they give out a name.
//
//   os::find_anchor() -> Copy -> Copy -> null       one for each layout, and never removed
#pragma once

#include <node_api.h>

#include <atomic>
#include <string>

#include "generated/constants.h"

namespace dwcas {

// Other versions, from other compilers, read this. So it is plain data, and can never change.
struct Copy {
  std::atomic<void*> next;
  const char* layout;  // Copies are compatible if these are equal.
  const char* label;   // How an error describes it.
  napi_callback connect;
  bool (*has_name)(const char16_t* name, size_t length) noexcept;
  bool (*has_token)(const char* token, size_t length) noexcept;
  // A mutex over the giving out of names. Every copy uses that of the first in the list.
  void (*lock)() noexcept;
  void (*unlock)() noexcept;
};

namespace copies {

// Makes this binary known to the others. Returns kOk, kOutOfMemory if they cannot be found, or
// kIncompatible if it was registered with another layout.
Status register_copy(const std::string& layout, const std::string& label, napi_callback connect);

// The copy that does this binary's work, which may be itself. Null until it is registered.
const Copy* serving();

// The incompatible copy that has a live object with this name or token, or null.
const Copy* other_owner_of_name(const std::u16string& name);
const Copy* other_owner_of_token(const std::string& token);

// While one exists, no other thread of any copy gives out a name. For a registered binary.
class NamesLock {
 public:
  NamesLock();
  NamesLock(const NamesLock&) = delete;
  NamesLock& operator=(const NamesLock&) = delete;
  ~NamesLock();
};

}  // namespace copies
}  // namespace dwcas
