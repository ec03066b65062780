#include "objects/free_list_member.h"

namespace dwcas {

Status build_free_list(const Blueprint& blueprint, std::unique_ptr<SharedObject>& built) {
  if (blueprint.structure != Structure::kFreeList) {
    return Status::kInvalid;
  }
  return build<FreeListMember>(built, blueprint.count);
}

}  // namespace dwcas
