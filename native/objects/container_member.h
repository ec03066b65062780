// A thread's membership of a queue or a stack.
#pragma once

#include <cstring>
#include <span>

#include "objects/shared_object.h"
#include "sync/channel.h"
#include "sync/flavours/ring.h"

namespace dwcas {

static_assert(static_cast<uint32_t>(Tag::kCustom) < 1U << kTagBits);

// One pop: what is asked for, and what came of it.
struct Pop {
  Wanted wanted;
  Destination to;
  uint32_t mode = 0;
  uint32_t lease = 0;  // First its holder, and then its slot.
  uint32_t deliveries = 0;
  Item item{};
};

class ContainerMember : public WaitingMember {
 public:
  static constexpr Family kFamily = Family::kContainer;

  explicit ContainerMember(Wakeups& threads) : WaitingMember(kFamily, threads) {}

  virtual Status push(Item item) = 0;
  virtual Status push_bytes(uint32_t tag, std::span<const std::byte> bytes, bool waiting) = 0;
  virtual Status pop(Pop& request) = 0;

  // These two set `count` to how many numbers moved.
  virtual Status push_numbers(const std::byte* numbers, size_t& count) = 0;
  virtual Status pop_numbers(std::byte* numbers, size_t& count) = 0;

  virtual void close() = 0;
  virtual bool closed() = 0;

  // Stacks only. It removes every item, for pops in kModeTaken to read.
  virtual Status take_all() { return Status::kInvalid; }

  // Queues with leases only. The last gives back all the leases of one holder.
  virtual Status acknowledge(Ref /*slot*/) { return Status::kInvalid; }
  virtual Status give_back(Ref /*slot*/) { return Status::kInvalid; }
  virtual Status give_back_all(uint32_t /*holder*/) { return Status::kInvalid; }
};

template <class Flavoured>
class ContainerMemberOf : public WaitingMemberOf<ContainerMember, Channel<Flavoured>> {
  using Base = WaitingMemberOf<ContainerMember, Channel<Flavoured>>;

 public:
  using Base::Base;

  Status push(Item item) final { return shared_.push(local_, item); }

  Status push_bytes(uint32_t tag, std::span<const std::byte> bytes, bool waiting) final {
    const GateScope inside(gate_);
    return counted(shared_.push_bytes(local_, tag, bytes, waiting), tag);
  }

  Status pop(Pop& request) override {
    const GateScope inside(gate_);
    const bool waiting = (request.mode & kModeWaiting) != 0;
    const Status status = shared_.pop(local_, request.item, request.wanted, request.to, waiting);
    return counted(status, request.item.tag);
  }

  Status push_numbers(const std::byte* numbers, size_t& count) final {
    return shared_.push_many(local_, count, [numbers](size_t index) {
      Item item{0, kNumber};
      std::memcpy(&item.bits, numbers + index * sizeof item.bits, sizeof item.bits);
      return item;
    });
  }

  Status pop_numbers(std::byte* numbers, size_t& count) override {
    return shared_.pop_many(local_, count, OnlyTag<kNumber>{}, [numbers](size_t index, Item item) {
      std::memcpy(numbers + index * sizeof item.bits, &item.bits, sizeof item.bits);
    });
  }

  void trim() final {
    const GateScope inside(gate_);
    shared_.trim();
  }

  void close() final { shared_.close(local_); }
  bool closed() final { return shared_.closed(local_); }
  uint64_t size() final { return shared_.size(local_); }
  uint64_t weight() final { return shared_.payload_bytes() + size() * kBytesPerItem; }
  uint64_t moved() final { return shared_.moved(local_) + 3 * payloads_moved_; }

 protected:
  using Base::gate_;
  using Base::local_;
  using Base::shared_;

  static constexpr auto kNumber = static_cast<uint32_t>(Tag::kNumber);

  Status counted(Status status, uint32_t tag) {
    if (status == Status::kOk && tag >= kFirstPayloadTag) ++payloads_moved_;
    return status;
  }

 private:
  static constexpr uint64_t kBytesPerItem = 32;

  uint64_t payloads_moved_ = 0;
};

class RingMember final : public ContainerMemberOf<RingFlavour<Machine>> {
 public:
  using ContainerMemberOf::ContainerMemberOf;

  [[nodiscard]] bool is_ring() const override { return true; }

  DWCAS_ALWAYS_INLINE bool try_push_alone(Item item) {
    return shared_.push_alone(local_, 1, [&](size_t /*index*/) { return item; }) != 0;
  }

  DWCAS_ALWAYS_INLINE bool try_pop_number_alone(uint64_t& bits) {
    const auto receive = [&](size_t /*index*/, Item taken) { bits = taken.bits; };
    return shared_.pop_alone(local_, 1, OnlyTag<kNumber>{}, receive) != 0;
  }
};

}  // namespace dwcas
