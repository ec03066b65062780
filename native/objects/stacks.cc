#include "containers/dual_stack.h"
#include "containers/elimination.h"
#include "containers/llsc.h"
#include "containers/tagged.h"
#include "containers/treiber.h"
#include "objects/container_member.h"

namespace dwcas {

Status build_stack(const Blueprint& blueprint, std::unique_ptr<SharedObject>& built) {
  switch (blueprint.structure) {
    case Structure::kTreiber:
      return build_container<TreiberStack<Machine>>(blueprint, built);
    case Structure::kElimination:
      return build_container<EliminationStack<Machine>>(blueprint, built);
    case Structure::kDualStack:
      return build_container<DualStack<Machine>>(blueprint, built);
    case Structure::kLlsc:
      return build_container<LlscStack<Machine>>(blueprint, built);
    case Structure::kTagged:
      return build_container<TaggedStack<Machine>>(blueprint, built);
    default:
      return Status::kInvalid;
  }
}

}  // namespace dwcas
