// DWCAS_ASSERT(condition, "the invariant") aborts a test build in which the invariant is broken. In
// a release build the condition is compiled but never evaluated.
//
// A condition must read no shared word. Under the checkers each such read is a step, which would
// change the interleavings that they explore.
#pragma once

#include <cstdio>
#include <cstdlib>

namespace dwcas {

#if defined(DWCAS_TESTING) || defined(DWCAS_ASSERTIONS)
inline constexpr bool kAssertions = true;
#else
inline constexpr bool kAssertions = false;
#endif

[[noreturn]] inline void abort_at(const char* file, int line, const char* invariant) {
  std::fprintf(stderr, "%s:%d: broken invariant: %s\n", file, line, invariant);
  std::abort();
}

}  // namespace dwcas

#define DWCAS_ASSERT(condition, invariant)                     \
  (!::dwcas::kAssertions || (condition) ? static_cast<void>(0) \
                                        : ::dwcas::abort_at(__FILE__, __LINE__, invariant))
