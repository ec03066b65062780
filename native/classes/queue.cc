// Queue: the planner of each algorithm, and the calls on leases.
#include "calls/dispatch.h"
#include "classes/leases.h"
#include "classes/popping.h"
#include "containers/dual_queue.h"
#include "containers/michael_scott.h"
#include "containers/reversing.h"
#include "containers/self_link.h"
#include "objects/layout.h"
#include "sync/flavours/dual.h"

namespace dwcas {
namespace {

template <class ConcreteMember>
Plan plan_ring_of(const ObjectSpec& spec) {
  return spec.count_is_capacity() ? for_any_scope<ConcreteMember>(spec.count, spec.limit) : nullptr;
}

template <template <class> class Algorithm, template <class, class> class Flavoured = LinkedFlavour>
Plan plan_linked_queue(const ObjectSpec& spec) {
  using QueueMember = ContainerMemberOf<Flavoured<Machine, Algorithm<Machine>>>;
  return spec.count_is_capacity() ? for_one_process<QueueMember>(spec.count, spec.limit) : nullptr;
}

}  // namespace

Plan plan_ring(const ObjectSpec& spec) { return plan_ring_of<RingMember>(spec); }
Plan plan_leased_ring(const ObjectSpec& spec) { return plan_ring_of<LeasingMember>(spec); }
Plan plan_michael_scott(const ObjectSpec& spec) {
  return plan_linked_queue<MichaelScottQueue>(spec);
}
Plan plan_dual_queue(const ObjectSpec& spec) {
  return plan_linked_queue<DualQueue, DualFlavour>(spec);
}
Plan plan_self_link(const ObjectSpec& spec) { return plan_linked_queue<SelfLinkQueue>(spec); }
Plan plan_reversing(const ObjectSpec& spec) { return plan_linked_queue<ReversingQueue>(spec); }

Status calls::Lease::run(Call& call, LeasingMember& queue, const RoomOperand& room) {
  LeasingMember::Lease lease{};
  PopRequest request{readable_items(has_codec), {}};
  const Status status =
      pop_to_room(call, room, request, [&] { return queue.lease(request, holder, lease); });
  result = {lease.slot, lease.deliveries};
  return status;
}

Status calls::Acknowledge::run(Call& /*call*/, LeasingMember& queue) {
  return queue.acknowledge(id);
}

Status calls::GiveBack::run(Call& /*call*/, LeasingMember& queue) {
  if (!(delay >= 0 && delay <= kMaxTtl)) return Status::kInvalid;
  return queue.give_back(id, static_cast<uint64_t>(delay * 1000));
}

Status calls::GiveBackAll::run(Call& /*call*/, LeasingMember& queue) {
  queue.give_back_all(holder);
  return Status::kOk;
}

void export_queues(const Exports& exports) { exports.add(calls::Queues{}); }

}  // namespace dwcas
