// A thread's membership of a FreeList.
#pragma once

#include "memory/slot_pool.h"
#include "objects/shared_object.h"

namespace dwcas {

struct FreeListMember final : Member {
  using Shared = SlotPool<Machine>;

  static constexpr Family kFamily = Family::kFreeList;

  FreeListMember(Shared& shared, const Participant& /*participant*/) : Member(kFamily), pool(shared) {}

  Shared& pool;
};

}  // namespace dwcas
