#include "containers/dual_queue.h"
#include "containers/michael_scott.h"
#include "containers/reversing.h"
#include "containers/ring.h"
#include "containers/self_link.h"
#include "objects/container_member.h"

namespace dwcas {

Status build_queue(const Blueprint& blueprint, std::unique_ptr<SharedObject>& built) {
  switch (blueprint.structure) {
    case Structure::kRing:
      return build_container<Ring<Machine>>(blueprint, built);
    case Structure::kMichaelScott:
      return build_container<MichaelScottQueue<Machine>>(blueprint, built);
    case Structure::kDualQueue:
      return build_container<DualQueue<Machine>>(blueprint, built);
    case Structure::kSelfLink:
      return build_container<SelfLinkQueue<Machine>>(blueprint, built);
    case Structure::kReversing:
      return build_container<ReversingQueue<Machine>>(blueprint, built);
    default:
      return Status::kInvalid;
  }
}

}  // namespace dwcas
