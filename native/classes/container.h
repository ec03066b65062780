// A thread's membership of a queue or a stack.
#pragma once

#include <cstring>
#include <span>

#include "objects/waiter.h"
#include "sync/channel.h"
#include "sync/flavours/ring.h"

namespace dwcas {

static_assert(static_cast<uint32_t>(Tag::kCustom) < 1U << kTagBits);

// How a push of a payload stands towards other waiting pushes; see Channel::push_bytes.
struct PushRequest {
  bool waiting = false;
  bool patient = false;
};

// One pop: what is asked for, and what came of it.
struct PopRequest {
  Wanted wanted;
  Destination to;
  bool waiting = false;  // Whether it may have what the thread's reservations received.
  Item item{};           // The item that was taken or, after kUnwanted, the one that stays.
};

class ContainerMember : public Implements<ContainerMember> {
 public:
  using Implements::Implements;

  // Pushes an item that has no payload.
  virtual Status push(Item item) = 0;
  virtual Status push_bytes(uint32_t tag, std::span<const std::byte> bytes,
                            PushRequest request) = 0;
  virtual Status pop(PopRequest& request) = 0;

  // Pushes up to `count` doubles, and sets it to how many went in.
  virtual Status push_numbers(const std::byte* numbers, size_t& count) = 0;

  // Pops up to `count` doubles, and sets it to how many came out.
  virtual Status pop_numbers(std::byte* numbers, size_t& count) = 0;

  virtual void close() = 0;
  virtual bool closed() = 0;
  virtual uint64_t size() = 0;
};

// An `Interface`, which is a kind of ContainerMember, for one flavour of algorithm.
template <class Flavoured, class Interface = ContainerMember>
class ContainerMemberOf : public WaitableMember<Interface, Channel<Flavoured>> {
  using Base = WaitableMember<Interface, Channel<Flavoured>>;

 public:
  using Base::Base;

  Status push(Item item) final { return shared_.push(local_, item); }

  Status push_bytes(uint32_t tag, std::span<const std::byte> bytes, PushRequest request) final {
    return counted(shared_.push_bytes(local_, tag, bytes, request.waiting, request.patient), tag);
  }

  Status pop(PopRequest& request) override {
    const Status status =
        shared_.pop(local_, request.item, request.wanted, request.to, request.waiting);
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

  void trim() final { shared_.trim(); }
  void close() final { shared_.close(local_); }
  bool closed() final { return shared_.closed(local_); }
  uint64_t size() final { return shared_.size(local_); }
  uint64_t weight() final { return shared_.payload_bytes() + size() * kBytesPerItem; }
  uint64_t moved() final { return shared_.moved(local_) + 3 * payloads_moved_; }
  uint64_t retry_time(Side side) final { return shared_.retry_time(local_, side); }
  uint64_t backlog() final { return size(); }
  [[nodiscard]] bool counts_takes() const final { return true; }

 protected:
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

// The default queue. It is an interface of its own so that its fast paths need no virtual call.
class RingMember final : public Implements<RingMember, ContainerMemberOf<RingFlavour<Machine>>> {
 public:
  using Implements::Implements;

  DWCAS_ALWAYS_INLINE bool try_push_uncontended(Item item) {
    return shared_.push_uncontended(local_, 1, [&](size_t /*index*/) { return item; }) != 0;
  }

  DWCAS_ALWAYS_INLINE bool try_pop_number_uncontended(uint64_t& bits) {
    const auto receive = [&](size_t /*index*/, Item taken) { bits = taken.bits; };
    return shared_.pop_uncontended(local_, 1, OnlyTag<kNumber>{}, receive) != 0;
  }
};

}  // namespace dwcas
