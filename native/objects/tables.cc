#include "objects/cache_member.h"

namespace dwcas {

Status build_table(const Blueprint& blueprint, std::unique_ptr<SharedObject>& built) {
  const HashSeed seed = seed_from(blueprint.token);
  switch (blueprint.structure) {
    case Structure::kSortedList:
      return build<TableMemberOf<KeyOrder<Machine>>>(built, blueprint.limit, seed);
    case Structure::kHashTable:
      return build<TableMemberOf<SplitOrder<Machine>>>(built, blueprint.limit, seed);
    case Structure::kCache:
      return build<CacheMember>(built, blueprint.count, blueprint.limit, seed);
    default:
      return Status::kInvalid;
  }
}

}  // namespace dwcas
