// Takes the place of what needs Node or a helper thread. So recovery happens only on request.
#include "killpoints/trial.h"
#include "objects/layout.h"
#include "processes/watched_mapping.h"
#include "threads/loop_waits.h"
#include "threads/thread_table.h"

namespace dwcas {
namespace {

// No event loop waits here, so there is nothing to ring.
struct SilentDoorbells final : RemoteDoorbells {
  [[nodiscard]] uint64_t address_for(WakeKey key) const override { return key; }
  void ring(uint64_t /*address*/) override {}
  void release_file() override {}
};

}  // namespace

Failure WatchedMapping::take_part(const std::string& /*doorbells*/, const std::string& /*token*/) {
  own_ids_ = std::make_shared<Ids>();
  Failure failure = claim_id(std::make_shared<SilentDoorbells>());
  if (!failure) own_ids_->set(id());
  return failure;
}

WatchedMapping::~WatchedMapping() = default;
bool WatchedMapping::expect_async() { return true; }
std::string WatchedMapping::take_removed_path() { return {}; }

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
