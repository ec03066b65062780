// Scripts that nobody thought of. Seeds are fixed, and DWCAS_CHECK_DEPTH multiplies their number.
#pragma once

#include "checker/check.h"

namespace dwcas::test {

// Each string is a choice of operations, with spaces between.
struct Repertoire {
  std::vector<uint32_t> capacities;
  std::vector<std::string_view> befores;
  std::vector<std::string_view> roles;  // A thread draws its operations from one of these.
  std::string_view endings = {};        // Now and then, one of these follows them.
};

void check_random_scripts(const Repertoire& repertoire,
                          const std::function<Factory(const Script&)>& factory_for);

}  // namespace dwcas::test
