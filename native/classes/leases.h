// A thread's membership of a queue with leases.
#pragma once

#include "classes/container.h"
#include "sync/flavours/leased.h"

namespace dwcas {

class LeasingMember final
    : public Implements<LeasingMember, ContainerMemberOf<LeasedFlavour<Machine>>> {
 public:
  using Implements::Implements;
  using Lease = Shared::Lease;

  ~LeasingMember() override {
    shared_.give_back_all(local_, [this](uint64_t holder) { return holder >> 32 == serial_; });
  }

  // A pop whose item stays on record in `lease.slot`, under the name of `holder`.
  Status lease(PopRequest& request, uint32_t holder, Lease& lease) {
    const Status status = shared_.lease(local_, lease, request.wanted, request.to, name_of(holder));
    request.item = lease.item;
    return counted(status, lease.item.tag);
  }

  Status acknowledge(Ref slot) {
    if (!shared_.holds(local_, slot)) return Status::kNotOwner;
    shared_.acknowledge(local_, slot);
    return Status::kOk;
  }

  // The `delay` is in microseconds.
  Status give_back(Ref slot, uint64_t delay) {
    if (!shared_.holds(local_, slot)) return Status::kNotOwner;
    shared_.give_back(local_, slot, delay);
    return Status::kOk;
  }

  void give_back_all(uint32_t holder) {
    shared_.give_back_all(local_, [&](uint64_t name) { return name == name_of(holder); });
  }

 private:
  // A thread has a member for each copy of the facade, and each of those numbers its own holders.
  [[nodiscard]] uint64_t name_of(uint32_t holder) const { return uint64_t{serial_} << 32 | holder; }

  static inline std::atomic<uint32_t> serials_{0};
  uint32_t serial_ = ++serials_;
};

}  // namespace dwcas
