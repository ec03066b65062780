// Generated from protocol/ by "npm run generate". Do not edit.
// The classes of member that calls act on, and the planner of each structure.
#pragma once

#include <cstdint>

// clang-format off
namespace dwcas {

// The bit that a member has if it is a T. Every member is a Member.
template <class T>
inline constexpr uint32_t kInterfaceBit = 0;

class Member;
template <> inline constexpr uint32_t kInterfaceBit<Member> = 1U << 0;
class CacheMember;
template <> inline constexpr uint32_t kInterfaceBit<CacheMember> = 1U << 1;
class ContainerMember;
template <> inline constexpr uint32_t kInterfaceBit<ContainerMember> = 1U << 2;
class RingMember;
template <> inline constexpr uint32_t kInterfaceBit<RingMember> = 1U << 3;
class FreeListMember;
template <> inline constexpr uint32_t kInterfaceBit<FreeListMember> = 1U << 4;
class LockMember;
template <> inline constexpr uint32_t kInterfaceBit<LockMember> = 1U << 5;
class LeasingMember;
template <> inline constexpr uint32_t kInterfaceBit<LeasingMember> = 1U << 6;
class StackMember;
template <> inline constexpr uint32_t kInterfaceBit<StackMember> = 1U << 7;
class TableMember;
template <> inline constexpr uint32_t kInterfaceBit<TableMember> = 1U << 8;
class MapMember;
template <> inline constexpr uint32_t kInterfaceBit<MapMember> = 1U << 9;

#define DWCAS_STRUCTURES(X) \
  X(kRing, plan_ring) \
  X(kMichaelScott, plan_michael_scott) \
  X(kDualQueue, plan_dual_queue) \
  X(kSelfLink, plan_self_link) \
  X(kReversing, plan_reversing) \
  X(kTreiber, plan_treiber) \
  X(kElimination, plan_elimination) \
  X(kDualStack, plan_dual_stack) \
  X(kLlsc, plan_llsc) \
  X(kTagged, plan_tagged) \
  X(kMutex, plan_mutex) \
  X(kFairSemaphore, plan_fair_semaphore) \
  X(kUnfairSemaphore, plan_unfair_semaphore) \
  X(kFreeList, plan_free_list) \
  X(kSortedList, plan_sorted_list) \
  X(kHashTable, plan_hash_table) \
  X(kLeasedRing, plan_leased_ring) \
  X(kCache, plan_cache) \


}  // namespace dwcas
// clang-format on
