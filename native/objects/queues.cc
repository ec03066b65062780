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
      return build<RingMember>(built, blueprint.count, blueprint.limit);
    case Structure::kLeasedRing:
      return build<LeasingMember>(built, blueprint.count, blueprint.limit);
    case Structure::kMichaelScott:
      return build<QueueMember<MichaelScottQueue>>(built, blueprint.count, blueprint.limit);
    case Structure::kDualQueue:
      return build<QueueMember<DualQueue, DualFlavour>>(built, blueprint.count, blueprint.limit);
    case Structure::kSelfLink:
      return build<QueueMember<SelfLinkQueue>>(built, blueprint.count, blueprint.limit);
    case Structure::kReversing:
      return build<QueueMember<ReversingQueue>>(built, blueprint.count, blueprint.limit);
    default:
      return Status::kInvalid;
  }
}

}  // namespace dwcas
