// A thread's membership of a queue or a stack.
#pragma once

#include <cstring>
#include <optional>
#include <span>

#include "objects/shared_object.h"
#include "sync/channel.h"

namespace dwcas {

static_assert(kMaxInboxedBytes >= kShortestUnread);
static_assert(static_cast<uint32_t>(Tag::kCustom) < 1U << kTagBits);

class ContainerMember : public WaitingMember {
 public:
  static constexpr Family kFamily = Family::kContainer;

  ContainerMember() : WaitingMember(kFamily) {}

  virtual Status push(Item item) = 0;
  virtual Status push_bytes(uint32_t tag, std::span<const std::byte> bytes) = 0;

  // These two set `count` to how many numbers moved.
  virtual Status push_numbers(const std::byte* numbers, size_t& count) = 0;
  virtual Status pop_numbers(std::byte* numbers, size_t& count) = 0;

  // An item with a payload is left in hand, for deliver() or put_back(). If it is still there at
  // the next pop, or when the thread ends, it is put back.
  virtual Status pop(Item& item, TagSet wanted, bool waiting) = 0;
  virtual void deliver(std::byte* out) = 0;
  virtual void put_back() = 0;

  // Stacks only. take_all() removes every item, and pop_taken() then reads them as pop() does.
  virtual Status take_all() = 0;
  virtual Status pop_taken(Item& item) = 0;

  virtual void close() = 0;
  virtual bool closed() = 0;

  std::optional<Item> in_hand;
};

template <class Algorithm>
class ContainerMemberOf final
    : public WaitingMemberOf<ContainerMember, Channel<Machine, Algorithm>> {
  using Base = WaitingMemberOf<ContainerMember, Channel<Machine, Algorithm>>;
  using Base::in_hand;
  using Base::local_;
  using Base::shared_;

  static constexpr bool kIsStack = requires(Algorithm & stack, Caller& caller) {
    stack.take_all(caller);
  };
  static constexpr uint64_t kBytesPerItem = 32;
  static constexpr auto kNumber = static_cast<uint32_t>(Tag::kNumber);

 public:
  using Base::Base;

  ~ContainerMemberOf() override {
    put_back();
    discard_taken();
  }

  Status push(Item item) override { return shared_.push(local_, item); }

  Status push_bytes(uint32_t tag, std::span<const std::byte> bytes) override {
    const Status status = shared_.push_bytes(local_, tag, bytes);
    if (status == Status::kOk) ++payloads_moved_;
    return status;
  }

  Status push_numbers(const std::byte* numbers, size_t& count) override {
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

  Status pop(Item& item, TagSet wanted, bool waiting) override {
    if (in_hand) put_back();
    const Status status = shared_.take(local_, item, wanted, waiting);
    if (status == Status::kOk) accept(item);
    return status;
  }

  void deliver(std::byte* out) override {
    if (in_hand) shared_.deliver(local_, *std::exchange(in_hand, std::nullopt), out);
  }

  DWCAS_NEVER_INLINE void put_back() override {
    if (in_hand) shared_.put_back(local_, *std::exchange(in_hand, std::nullopt));
  }

  Status take_all() override {
    if constexpr (kIsStack) {
      discard_taken();
      taken_ = shared_.take_all(local_);
      return Status::kOk;
    } else {
      return Status::kInvalid;
    }
  }

  Status pop_taken([[maybe_unused]] Item& item) override {
    if constexpr (kIsStack) {
      put_back();
      if (!shared_.take_next(local_, taken_, item)) return Status::kEmpty;
      accept(item);
      return Status::kOk;
    } else {
      return Status::kInvalid;
    }
  }

  void close() override { shared_.close(local_); }
  bool closed() override { return shared_.closed(local_); }
  uint64_t size() override { return shared_.size(local_); }
  uint64_t weight() override { return shared_.payload_bytes() + size() * kBytesPerItem; }
  uint64_t moved() override { return shared_.moved(local_) + 3 * payloads_moved_; }

  [[nodiscard]] bool is_ring() const override { return std::is_same_v<Algorithm, Ring<Machine>>; }

  DWCAS_ALWAYS_INLINE bool try_push_alone(Item item) {
    return shared_.push_alone(local_, 1, [&](size_t /*index*/) { return item; }) != 0;
  }

  DWCAS_ALWAYS_INLINE bool try_pop_number_alone(uint64_t& bits) {
    const auto receive = [&](size_t /*index*/, Item taken) { bits = taken.bits; };
    if (in_hand) [[unlikely]] {
      return false;
    }
    return shared_.pop_alone(local_, 1, OnlyTag<kNumber>{}, receive) != 0;
  }

 private:
  void accept(Item item) {
    if (item.tag < kFirstPayloadTag) {
      shared_.delivered(local_);
    } else {
      in_hand = item;
      ++payloads_moved_;
    }
  }

  void discard_taken() {
    if constexpr (kIsStack) shared_.discard(local_, taken_);
  }

  typename Base::Shared::Chain taken_;
  uint64_t payloads_moved_ = 0;
};

using RingMember = ContainerMemberOf<Ring<Machine>>;

template <class Algorithm>
Status build_container(const Blueprint& blueprint, std::unique_ptr<SharedObject>& built) {
  if (blueprint.count == 0 || blueprint.count > kMaxCapacity) return Status::kInvalid;
  return build<ContainerMemberOf<Algorithm>>(built, blueprint.count, blueprint.limit);
}

}  // namespace dwcas
