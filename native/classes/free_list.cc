// FreeList: its member, its planner and its calls. JavaScript numbers from 0, and the pool from 1.
#include "calls/dispatch.h"
#include "memory/slot_pool.h"
#include "objects/layout.h"
#include "os/machine.h"

namespace dwcas {

class FreeListMember final : public Implements<FreeListMember> {
 public:
  using Shared = SlotPool<Machine>;

  FreeListMember(Shared& shared, const Participant& participant)
      : Implements(participant), pool(shared) {}

  Shared& pool;
};

Plan plan_free_list(const ObjectSpec& spec) {
  return spec.count_is_capacity() ? for_one_process<FreeListMember>(spec.count) : nullptr;
}

Status calls::AcquireNumber::run(Call& /*call*/, FreeListMember& list) {
  const Ref slot = list.pool.try_acquire();
  result.number = slot - 1;
  if (slot != 0) return Status::kOk;
  return list.pool.exhausted() ? Status::kEmpty : Status::kOutOfMemory;
}

Status calls::ReleaseNumber::run(Call& /*call*/, FreeListMember& list) {
  return list.pool.release(number + 1) ? Status::kOk : Status::kNotOwner;
}

void export_free_lists(const Exports& exports) { exports.add(calls::FreeLists{}); }

}  // namespace dwcas
