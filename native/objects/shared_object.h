// A structure in its region, with its type erased, and how one is built.
#pragma once

#include <memory>
#include <string_view>

#include "containers/token_queue.h"
#include "objects/member.h"

namespace dwcas {

class SharedObject {
 public:
  SharedObject() = default;
  SharedObject(const SharedObject&) = delete;
  SharedObject& operator=(const SharedObject&) = delete;
  virtual ~SharedObject() = default;

  // The member must not outlive this object.
  virtual std::unique_ptr<Member> join(uint32_t thread) = 0;
};

// Builds a ConcreteMember::Shared in a new region. Returns null if the system refuses the memory.
template <class ConcreteMember, class... Arguments>
std::unique_ptr<SharedObject> make_shared_object(const Arguments&... arguments) {
  using Memory = Region<typename ConcreteMember::Shared>;

  class Object final : public SharedObject {
   public:
    explicit Object(std::unique_ptr<Memory> region) : region_(std::move(region)) {}

    std::unique_ptr<Member> join(uint32_t thread) override {
      return std::make_unique<ConcreteMember>(region_->structure(),
                                              Participant{thread, ThreadTable::instance()});
    }

   private:
    std::unique_ptr<Memory> region_;
  };

  auto region = Memory::create(kMaxThreads, arguments...);
  if (!region) return nullptr;
  return std::make_unique<Object>(std::move(region));
}

// What to build. The meaning of the two sizes depends on the structure.
struct Blueprint {
  Structure structure;
  uint32_t count;          // Capacity, permits, spinners, slots or entries.
  uint64_t limit;          // Payload bytes, or the most permits.
  std::string_view token;  // Random; it seeds a hash.

  [[nodiscard]] bool is_in_range() const {
    switch (structure) {
      case Structure::kMutex:
      case Structure::kFairSemaphore:
      case Structure::kUnfairSemaphore:
        return limit != 0 && limit <= kMaxTokens && count <= limit;
      case Structure::kSortedList:
      case Structure::kHashTable:
        return limit <= kMaxRegionBudget;
      default:
        return count != 0 && count <= kMaxCapacity && limit <= kMaxRegionBudget;
    }
  }
};

// One per family. Each returns kOk, kOutOfMemory, or kInvalid for a blueprint that is not its own.
// It must be in range.
using Builder = Status(const Blueprint& blueprint, std::unique_ptr<SharedObject>& built);
Builder build_queue, build_stack, build_lock, build_table, build_free_list;

template <class ConcreteMember, class... Arguments>
Status build(std::unique_ptr<SharedObject>& built, const Arguments&... arguments) {
  built = make_shared_object<ConcreteMember>(arguments...);
  return built ? Status::kOk : Status::kOutOfMemory;
}

}  // namespace dwcas
