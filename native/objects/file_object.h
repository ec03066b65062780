// An object in a file that processes share. The directory stands in for the registry, and each
// thread has a SharedObject of its own.
#pragma once

#include "objects/layout.h"
#include "objects/shared_object.h"
#include "processes/watched_mapping.h"

namespace dwcas {

class FileObject final : public SharedObject {
 public:
  // `thread` is the caller's id in the ThreadTable.
  explicit FileObject(uint32_t thread) : mapping_(thread) {}

  // Maps the file, as Storage::open finds or makes it. Other processes do not yet see the thread.
  Failure open(const std::string& path, const Description& wanted, bool create) {
    return mapping_.open(path, wanted, create, [this](const Description& found) {
      layout_ = found.structure > UINT8_MAX
                    ? nullptr
                    : plan({static_cast<Structure>(found.structure), found.count, found.limit,
                            found.extra, found.token, true});
      return layout_ ? layout_->recovery() : nullptr;
    });
  }

  std::unique_ptr<Member> join(uint32_t /*thread*/) override {
    return layout_->join({mapping_.id(), mapping_, &mapping_});
  }

  [[nodiscard]] WakeKey wake_key() const override { return mapping_.key(); }

  std::string take_removed_path() override { return mapping_.take_removed_path(); }

  WatchedMapping& mapping() { return mapping_; }

 private:
  Plan layout_;  // It is destroyed last, since the mapping uses it to give up what the thread held.
  WatchedMapping mapping_;
};

}  // namespace dwcas
