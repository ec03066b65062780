// A structure in its memory, as the threads of this process see it.
#pragma once

#include <memory>
#include <string>

#include "objects/member.h"

namespace dwcas {

class SharedObject {
 public:
  SharedObject() = default;
  SharedObject(const SharedObject&) = delete;
  SharedObject& operator=(const SharedObject&) = delete;
  virtual ~SharedObject() = default;

  // `thread` is an id in the ThreadTable. The member must not outlive this object.
  virtual std::unique_ptr<Member> join(uint32_t thread) = 0;

  [[nodiscard]] virtual WakeKey wake_key() const = 0;

  // The path of a file that has been removed while the object was using it, once. Otherwise empty.
  virtual std::string take_removed_path() { return {}; }
};

}  // namespace dwcas
