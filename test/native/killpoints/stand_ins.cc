// Takes the place of what needs Node or a helper thread. So recovery happens only on request.
#include "killpoints/trial.h"
#include "objects/registry.h"
#include "processes/watched_mapping.h"
#include "threads/thread_table.h"

namespace dwcas {

WatchedMapping::~WatchedMapping() = default;
bool WatchedMapping::start_watching() { return true; }
bool WatchedMapping::expect_async() { return true; }

// Nothing here has a name in the registry, or an event loop.
Registered::~Registered() = default;
void LoopWaits::Wait::stop_polling() {}

// Only a member that Node has stopped in its sleep uses these.
ThreadTable& ThreadTable::instance() { test::fail("the thread table was used"); }
void ThreadTable::hurry() {}

}  // namespace dwcas
