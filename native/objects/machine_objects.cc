#include "objects/machine_objects.h"

#include "objects/cache_member.h"
#include "objects/leasing_member.h"
#include "objects/lock_member.h"
#include "sync/robust_locks.h"

namespace dwcas::machine_objects {
namespace {

template <class Resource>
class RobustLockMember final : public WaitingMemberOf<LockMember, RobustLock<Machine, Resource>> {
  using Base = WaitingMemberOf<LockMember, RobustLock<Machine, Resource>>;
  using Base::local_;
  using Base::shared_;

 public:
  using Base::Base;

  Status acquire(uint32_t mode) override {
    if ((mode & kModeBlocking) != 0 && holds_mutex()) return Status::kDeadlock;
    return shared_.try_acquire(local_, (mode & kModeWaiting) != 0, (mode & kModeLent) != 0);
  }

  Status release(uint32_t mode) override {
    return shared_.release(local_, (mode & kModeLent) != 0);
  }
  uint64_t available() override { return shared_.available(local_); }
  [[nodiscard]] bool holds_mutex() const override { return shared_.held_by_thread(local_); }
};

class Joinable : public Contents {
 public:
  virtual std::unique_ptr<Member> join(const Participant& participant) = 0;
};

template <class ConcreteMember, class... Arguments>
std::unique_ptr<Contents> contents_for(Arguments... arguments) {
  using Base = ContentsOf<typename ConcreteMember::Shared, Joinable>;

  struct Joined final : Base {
    using Base::Base;

    std::unique_ptr<Member> join(const Participant& participant) override {
      return std::make_unique<ConcreteMember>(this->structure(), participant);
    }
  };

  return std::make_unique<Joined>(arguments...);
}

std::unique_ptr<Contents> plan(const Description& description) {
  const Blueprint blueprint{static_cast<Structure>(description.structure), description.count,
                            description.limit, description.token};
  if (!blueprint.is_in_range()) return nullptr;
  const auto& [structure, count, limit, token] = blueprint;
  switch (structure) {
    case Structure::kRing:
      return contents_for<RingMember>(count, limit);
    case Structure::kLeasedRing:
      return contents_for<LeasingMember>(count, limit);
    case Structure::kHashTable:
      return contents_for<TableMemberOf<SplitOrder<Machine>>>(limit, seed_from(token));
    case Structure::kCache:
      return contents_for<CacheMember>(count, limit, seed_from(token));
    case Structure::kMutex:
      return contents_for<RobustLockMember<OwnedLock<Machine>>>(count == 1);
    case Structure::kFairSemaphore:
    case Structure::kUnfairSemaphore:
      return contents_for<RobustLockMember<LentPermits<Machine>>>(
          structure == Structure::kFairSemaphore, count, static_cast<uint32_t>(limit));
    default:
      return nullptr;
  }
}

class MachineObject final : public SharedObject {
 public:
  explicit MachineObject(std::unique_ptr<WatchedMapping> mapping)
      : mapping_(std::move(mapping)) {}

  std::unique_ptr<Member> join(uint32_t /*thread*/) override {
    return static_cast<Joinable&>(mapping_->contents())
        .join({mapping_->id(), *mapping_, mapping_.get()});
  }

 private:
  std::unique_ptr<WatchedMapping> mapping_;
};

}  // namespace

Failure open(WatchedMapping& mapping, const std::string& path, const Description& wanted,
             bool create) {
  return mapping.open(path, wanted, create, plan);
}

Status register_mapping(std::unique_ptr<WatchedMapping> mapping, std::shared_ptr<Registered>& registered) {
  if (!mapping->claim_id()) return Status::kFull;
  if (!mapping->start_watching()) return Status::kOutOfMemory;
  registered = std::make_shared<Registered>();
  registered->in_file = true;
  registered->token = mapping->description().token;
  registered->signature = mapping->description().signature;
  registered->object = std::make_unique<MachineObject>(std::move(mapping));
  return Status::kOk;
}

}  // namespace dwcas::machine_objects
