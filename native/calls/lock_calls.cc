// Mutexes, semaphores and latches.
#include <algorithm>

#include "calls/call.h"
#include "sync/mutex.h"
#include "sync/unfair_semaphore.h"

namespace dwcas {
namespace {

class LockMember : public WaitingMember {
 public:
  static constexpr Family kFamily = Family::kLock;

  LockMember() : WaitingMember(kFamily) {}

  virtual Status acquire(uint32_t mode) = 0;
  virtual Status release(uint32_t mode) = 0;
  virtual uint64_t available() = 0;
};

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

Status acquire(Call& call, LockMember& lock) { return lock.acquire(call[Word::kMode]); }
Status release(Call& call, LockMember& lock) { return lock.release(call[Word::kMode]); }

Status available(Call& call, LockMember& lock) {
  call[Word::kCount] = static_cast<uint32_t>(std::min<uint64_t>(lock.available(), kMaxTokens));
  return Status::kOk;
}

}  // namespace

Status build_lock(const Blueprint& blueprint, std::unique_ptr<SharedObject>& built) {
  if (blueprint.limit == 0 || blueprint.limit > kMaxTokens || blueprint.count > blueprint.limit) {
    return Status::kInvalid;
  }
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

void export_lock_calls(Exports& exports) {
  exports.fastest<LockMember, acquire>("acquire");
  exports.fastest<LockMember, release>("release");
  exports.method<LockMember, available>("available");
}

}  // namespace dwcas
