// An object in this process's own memory. All of its threads share the one SharedObject.
#pragma once

#include "objects/layout.h"
#include "objects/shared_object.h"
#include "threads/thread_table.h"

namespace dwcas {

class ProcessObject final : public SharedObject {
 public:
  // kOk, kInvalid if the spec is out of range, or kOutOfMemory.
  Status create(const ObjectSpec& spec) {
    layout_ = plan(spec);
    if (!layout_) return Status::kInvalid;
    region_ = Region<Carved>::create(kMaxThreads, layout_.get());
    return region_ ? Status::kOk : Status::kOutOfMemory;
  }

  std::unique_ptr<Member> join(uint32_t thread) override {
    return layout_->join({thread, wakeups_});
  }

  [[nodiscard]] WakeKey wake_key() const override { return wakeups_.key(); }

 private:
  struct Carved {
    Carved(Arena& arena, Layout* layout) { layout->carve(arena); }
  };

  Plan layout_;
  std::unique_ptr<Region<Carved>> region_;
  ProcessWakeups wakeups_;
};

}  // namespace dwcas
