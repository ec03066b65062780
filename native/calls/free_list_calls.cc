// The exported FreeList. JavaScript numbers slots from 0, and the pool from 1.
#include "calls/call.h"
#include "objects/free_list_member.h"

namespace dwcas {
namespace {

Status acquire_slot(Call& call, FreeListMember& list) {
  const Ref slot = list.pool.try_acquire();
  call[Word::kCount] = slot - 1;
  if (slot != 0) return Status::kOk;
  return list.pool.spent() ? Status::kEmpty : Status::kOutOfMemory;
}

Status release_slot(Call& call, FreeListMember& list) {
  return list.pool.release(call[Word::kCount] + 1) ? Status::kOk : Status::kNotOwner;
}

}  // namespace

void export_free_list_calls(Exports& exports) {
  exports.method<FreeListMember, acquire_slot>("acquireSlot");
  exports.method<FreeListMember, release_slot>("releaseSlot");
}

}  // namespace dwcas
