#include "mutation/switch.h"

#include <cstdlib>
#include <string>

namespace dwcas::test::mutant {
namespace {

[[maybe_unused]] const bool kChosen = [] {
  const char* id = std::getenv("DWCAS_MUTANT");
  if (id != nullptr) chosen = std::stoul(id);
  return id != nullptr;
}();

}  // namespace

// An operation among the arguments of one that is weakened keeps its own order.
Scope::Scope(size_t id, Tampering tampering) : outer_(tampering_with_thread()) {
  if (on(id)) {
    tampering_with_thread() = tampering;
  } else if (tampering == Tampering::kWeaker && outer_ == tampering) {
    tampering_with_thread() = Tampering::kNone;
  }
}

Scope::~Scope() { tampering_with_thread() = outer_; }

}  // namespace dwcas::test::mutant
