// The concept Recoverable accepts every structure that processes share, and refuses one whose
// recovery would never be called. It is all checked as it compiles.
#include "checker/machine.h"
// Headers of native/ must come after the checked machine.
#include "checker/clock.h"
#include "processes/recovery.h"
#include "sync/channel.h"
#include "sync/flavours/leased.h"
#include "sync/flavours/ring.h"
#include "sync/robust_locks.h"
#include "tables/cache.h"

namespace dwcas::test {

static_assert(Recoverable<Channel<RingFlavour<Checked>>>);
static_assert(Recoverable<Channel<LeasedFlavour<Checked>>>);
static_assert(Recoverable<RobustLock<Checked, OwnedLock<Checked>>>);
static_assert(Recoverable<RobustLock<Checked, LentPermits<Checked>>>);
static_assert(Recoverable<Table<Checked, SplitOrder<Checked>>>);
static_assert(Recoverable<Cache<Checked, TestClock>>);

struct WithoutReap {
  void drop_stalled_waiters(const Caller& caller);
  bool sweep(Caller& caller, Sweep& sweep);
  void wake_all(const Caller& caller);
};

template <class Result, class... Parameters>
struct WithReap : WithoutReap {
  Result reap(Parameters...);
};

// The first shows that the others are refused for their `reap` alone.
static_assert(Recoverable<WithReap<void, const Caller&, uint32_t>>);
static_assert(!Recoverable<WithoutReap>);
static_assert(!Recoverable<WithReap<void, uint32_t>>);
static_assert(!Recoverable<WithReap<void, const Caller&>>);
static_assert(!Recoverable<WithReap<void, Caller&, uint32_t>>);
static_assert(!Recoverable<WithReap<void, uint32_t, const Caller&>>);
static_assert(!Recoverable<WithReap<bool, const Caller&, uint32_t>>);

}  // namespace dwcas::test
