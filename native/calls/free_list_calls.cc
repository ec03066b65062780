// The exported FreeList. JavaScript numbers slots from 0, and the pool from 1.
#include "calls/call.h"
#include "memory/slot_pool.h"

namespace dwcas {
namespace {

struct FreeListMember final : Member {
  using Shared = SlotPool<Machine>;

  static constexpr Family kFamily = Family::kFreeList;

  FreeListMember(Shared& shared, uint32_t /*thread*/) : Member(kFamily), pool(shared) {}

  Shared& pool;
};

Status acquire_slot(Call& call, FreeListMember& list) {
  const Ref slot = list.pool.try_acquire();
  call[Word::kCount] = slot - 1;
  return slot == 0 ? Status::kEmpty : Status::kOk;
}

Status release_slot(Call& call, FreeListMember& list) {
  return list.pool.release(call[Word::kCount] + 1) ? Status::kOk : Status::kNotOwner;
}

}  // namespace

Status build_free_list(const Blueprint& blueprint, std::unique_ptr<SharedObject>& built) {
  if (blueprint.structure != Structure::kFreeList || blueprint.count > kMaxCapacity) {
    return Status::kInvalid;
  }
  return build<FreeListMember>(built, blueprint.count);
}

void export_free_list_calls(Exports& exports) {
  exports.method<FreeListMember, acquire_slot>("acquireSlot");
  exports.method<FreeListMember, release_slot>("releaseSlot");
}

}  // namespace dwcas
