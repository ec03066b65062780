// Takes the place of what needs Node or a helper thread. So recovery happens only on request.
#include "killpoints/trial.h"
#include "objects/layout.h"
#include "processes/watched_mapping.h"
#include "threads/loop_waits.h"
#include "threads/thread_table.h"

namespace dwcas {

WatchedMapping::~WatchedMapping() = default;
bool WatchedMapping::start_watching() { return true; }
bool WatchedMapping::expect_async() { return true; }

// Nothing here has an event loop.
void LoopWaits::Wait::stop_polling() {}

// Only a member that Node has stopped in its sleep uses these.
ThreadTable& ThreadTable::instance() { test::fail("the thread table was used"); }
void ThreadTable::shorten_sleeps() {}

// Processes cannot share a stack or a free list, so those classes are not compiled.
#define DWCAS_UNSHARED(planner) \
  Plan planner(const ObjectSpec& /*spec*/) { return nullptr; }
DWCAS_UNSHARED(plan_treiber)
DWCAS_UNSHARED(plan_elimination)
DWCAS_UNSHARED(plan_dual_stack)
DWCAS_UNSHARED(plan_llsc)
DWCAS_UNSHARED(plan_tagged)
DWCAS_UNSHARED(plan_free_list)

}  // namespace dwcas
