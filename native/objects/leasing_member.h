// A thread's membership of a queue with leases.
#pragma once

#include "objects/container_member.h"
#include "sync/flavours/leased.h"

namespace dwcas {

class LeasingMember final : public ContainerMemberOf<LeasedFlavour<Machine>> {
 public:
  using ContainerMemberOf::ContainerMemberOf;

  ~LeasingMember() override {
    shared_.give_back_all(local_, [this](uint64_t holder) { return holder >> 32 == serial_; });
  }

  Status pop(Pop& request) override {
    if ((request.mode & kModeLease) == 0) return ContainerMemberOf::pop(request);
    const GateScope inside(gate_);
    Shared::Lease lease{};
    const Status status =
        shared_.lease(local_, lease, request.wanted, request.to, name_of(request.lease));
    request.item = lease.item;
    if (status == Status::kOk) request.lease = lease.slot;
    request.deliveries = lease.deliveries;
    return counted(status, lease.item.tag);
  }

  Status acknowledge(Ref slot) override {
    if (!shared_.holds(local_, slot)) return Status::kNotOwner;
    const GateScope inside(gate_);
    shared_.acknowledge(local_, slot);
    return Status::kOk;
  }

  Status give_back(Ref slot) override {
    if (!shared_.holds(local_, slot)) return Status::kNotOwner;
    shared_.give_back(local_, slot);
    return Status::kOk;
  }

  Status give_back_all(uint32_t holder) override {
    shared_.give_back_all(local_, [&](uint64_t name) { return name == name_of(holder); });
    return Status::kOk;
  }

 private:
  // A thread has a member for each copy of the facade, and each of those numbers its own holders.
  [[nodiscard]] uint64_t name_of(uint32_t holder) const { return uint64_t{serial_} << 32 | holder; }

  static inline std::atomic<uint32_t> serials_{0};
  uint32_t serial_ = ++serials_;
};

}  // namespace dwcas
