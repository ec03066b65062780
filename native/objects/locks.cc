#include "objects/lock_member.h"
#include "sync/mutex.h"
#include "sync/unfair_semaphore.h"

namespace dwcas {
namespace {

template <class Semaphore>
class SemaphoreMember final : public WaitingMemberOf<LockMember, Semaphore> {
  using Base = WaitingMemberOf<LockMember, Semaphore>;
  using Base::local_;
  using Base::shared_;

 public:
  using Base::Base;

  ~SemaphoreMember() override {
    for (; lent_ != 0; --lent_) shared_.release(local_);
  }

  Status acquire(uint32_t mode) override {
    const Status status = shared_.try_acquire(local_, (mode & kModeWaiting) != 0);
    if (status == Status::kOk && (mode & kModeLent) != 0) ++lent_;
    return status;
  }

  Status release(uint32_t mode) override {
    if ((mode & kModeLent) != 0 && lent_ != 0) --lent_;
    return shared_.release(local_);
  }

  uint64_t available() override { return shared_.available(); }

 private:
  uint64_t lent_ = 0;
};

class MutexMember final : public WaitingMemberOf<LockMember, Mutex<Machine>> {
 public:
  using WaitingMemberOf::WaitingMemberOf;

  Status acquire(uint32_t mode) override {
    if ((mode & kModeBlocking) != 0 && shared_.held_by_thread(local_)) return Status::kDeadlock;
    return shared_.try_acquire(local_, (mode & kModeWaiting) != 0);
  }

  Status release(uint32_t /*mode*/) override { return shared_.release(local_); }
  uint64_t available() override { return shared_.locked() ? 0 : 1; }
  [[nodiscard]] bool holds_mutex() const override { return local_.holding; }
};

}  // namespace

Status build_lock(const Blueprint& blueprint, std::unique_ptr<SharedObject>& built) {
  const auto max = static_cast<uint32_t>(blueprint.limit);
  switch (blueprint.structure) {
    case Structure::kMutex:
      return build<MutexMember>(built, max);
    case Structure::kFairSemaphore:
      return build<SemaphoreMember<FairSemaphore<Machine>>>(built, blueprint.count, max);
    case Structure::kUnfairSemaphore:
      return build<SemaphoreMember<UnfairSemaphore<Machine>>>(built, blueprint.count, max);
    default:
      return Status::kInvalid;
  }
}

}  // namespace dwcas
