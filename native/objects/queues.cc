#include "containers/dual_queue.h"
#include "containers/michael_scott.h"
#include "containers/reversing.h"
#include "containers/self_link.h"
#include "objects/leasing_member.h"
#include "sync/flavours/dual.h"

namespace dwcas {
namespace {

template <template <class> class Algorithm, template <class, class> class Flavoured = LinkedFlavour>
using QueueMember = ContainerMemberOf<Flavoured<Machine, Algorithm<Machine>>>;

}  // namespace

Status build_queue(const Blueprint& blueprint, std::unique_ptr<SharedObject>& built) {
  switch (blueprint.structure) {
    case Structure::kRing:
      return build_container<RingMember>(blueprint, built);
    case Structure::kLeasedRing:
      return build_container<LeasingMember>(blueprint, built);
    case Structure::kMichaelScott:
      return build_container<QueueMember<MichaelScottQueue>>(blueprint, built);
    case Structure::kDualQueue:
      return build_container<QueueMember<DualQueue, DualFlavour>>(blueprint, built);
    case Structure::kSelfLink:
      return build_container<QueueMember<SelfLinkQueue>>(blueprint, built);
    case Structure::kReversing:
      return build_container<QueueMember<ReversingQueue>>(blueprint, built);
    default:
      return Status::kInvalid;
  }
}

}  // namespace dwcas
