// Mutex, Semaphore and Latch. Within a process a lock is handed to the next waiter. Between
// processes that waiter may be stopped or dead, so another algorithm is used, which hands over
// nothing.
#include "classes/lock.h"

#include "calls/dispatch.h"
#include "objects/layout.h"
#include "objects/waiter.h"
#include "sync/mutex.h"
#include "sync/robust_locks.h"
#include "sync/unfair_semaphore.h"

namespace dwcas {
namespace {

template <class Semaphore>
class SemaphoreMember final : public WaitableMember<LockMember, Semaphore> {
  using Base = WaitableMember<LockMember, Semaphore>;
  using Base::local_;
  using Base::shared_;

 public:
  using Base::Base;

  ~SemaphoreMember() override {
    for (; lent_ != 0; --lent_) shared_.release(local_);
  }

  Status acquire(AcquireRequest request) override {
    const Status status = shared_.try_acquire(local_, request.waiting);
    if (status == Status::kOk && request.lent) ++lent_;
    return status;
  }

  Status release(bool lent) override {
    if (lent && lent_ != 0) --lent_;
    return shared_.release(local_);
  }

  uint64_t available() override { return shared_.available(); }

 private:
  uint64_t lent_ = 0;
};

class MutexMember final : public WaitableMember<LockMember, Mutex<Machine>> {
 public:
  using WaitableMember::WaitableMember;

  Status acquire(AcquireRequest request) override {
    if (request.blocking && shared_.held_by_thread(local_)) return Status::kDeadlock;
    return shared_.try_acquire(local_, request.waiting);
  }

  Status release(bool /*lent*/) override { return shared_.release(local_); }
  uint64_t available() override { return shared_.locked() ? 0 : 1; }
  [[nodiscard]] bool outlives_owner() const override { return local_.holding; }
};

template <class Resource>
class RobustLockMember final : public WaitableMember<LockMember, RobustLock<Machine, Resource>> {
  using Base = WaitableMember<LockMember, RobustLock<Machine, Resource>>;
  using Base::local_;
  using Base::shared_;

 public:
  using Base::Base;

  Status acquire(AcquireRequest request) override {
    if (request.blocking) {
      const uint32_t holder = shared_.holder();
      if (holder < kMaxParticipants && this->wakeups.is_own_id(holder)) return Status::kDeadlock;
    }
    return shared_.try_acquire(local_, request.waiting, request.lent);
  }

  Status release(bool lent) override { return shared_.release(local_, lent); }
  uint64_t available() override { return shared_.available(local_); }
  [[nodiscard]] bool outlives_owner() const override { return shared_.held_by_thread(local_); }
};

bool counts_permits(const ObjectSpec& spec) {
  return spec.limit != 0 && spec.limit <= kMaxPermits && spec.count <= spec.limit;
}

template <class Semaphore>
Plan plan_semaphore(const ObjectSpec& spec, bool fair) {
  if (!counts_permits(spec)) return nullptr;
  const auto max = static_cast<uint32_t>(spec.limit);
  return spec.between_processes
             ? for_any_scope<RobustLockMember<LentPermits<Machine>>>(fair, spec.count, max)
             : for_one_process<SemaphoreMember<Semaphore>>(spec.count, max);
}

}  // namespace

// Both sizes are the number of spinners. With one, the mutex is fair.
Plan plan_mutex(const ObjectSpec& spec) {
  if (!counts_permits(spec)) return nullptr;
  return spec.between_processes
             ? for_any_scope<RobustLockMember<OwnedLock<Machine>>>(spec.count == 1)
             : for_one_process<MutexMember>(static_cast<uint32_t>(spec.limit));
}

Plan plan_fair_semaphore(const ObjectSpec& spec) {
  return plan_semaphore<FairSemaphore<Machine>>(spec, true);
}

Plan plan_unfair_semaphore(const ObjectSpec& spec) {
  return plan_semaphore<UnfairSemaphore<Machine>>(spec, false);
}

Status calls::Acquire::run(Call& /*call*/, LockMember& lock) {
  return lock.acquire({waiting, blocking, lent});
}

Status calls::Release::run(Call& /*call*/, LockMember& lock) { return lock.release(lent); }

Status calls::Available::run(Call& /*call*/, LockMember& lock) {
  result.permits = static_cast<uint32_t>(std::min<uint64_t>(lock.available(), kMaxPermits));
  return Status::kOk;
}

void export_locks(const Exports& exports) { exports.add(calls::Locks{}); }

}  // namespace dwcas
