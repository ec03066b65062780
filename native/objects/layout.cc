#include "objects/layout.h"

namespace dwcas {

Plan plan(const ObjectSpec& spec) {
  if (spec.limit > kMaxBudgetBytes) return nullptr;
  switch (spec.structure) {
#define DWCAS_CASE(structure, planner) \
  case Structure::structure:           \
    return planner(spec);
    DWCAS_STRUCTURES(DWCAS_CASE)
#undef DWCAS_CASE
  }
  return nullptr;
}

}  // namespace dwcas
