// Pushing to and popping from queues and stacks. Each push and each pop is whole within one call,
// which terminate() cannot interrupt.
#include <algorithm>

#include "calls/values.h"
#include "objects/container_member.h"

namespace dwcas {
namespace {

constexpr size_t kNumbersPerBox = kBoxBytes / sizeof(double);
constexpr TagSet kBuiltInTags{(1U << static_cast<uint32_t>(Tag::kCustom)) - 1};

DWCAS_ALWAYS_INLINE RingMember* ring_of(Client& client) {
  return static_cast<RingMember*>(client.members.ring(client.exchange[Word::kSlot]));
}

DWCAS_ALWAYS_INLINE bool push_to_ring(Client& client) {
  RingMember* ring = ring_of(client);
  const Item item{client.exchange.values[0], client.exchange[Word::kTag]};
  return ring != nullptr && item.tag < kFirstPayloadTag && ring->try_push_alone(item);
}

DWCAS_ALWAYS_INLINE bool pop_from_ring(Client& client) {
  client.exchange[Word::kTag] = static_cast<uint32_t>(Tag::kNumber);
  RingMember* ring = ring_of(client);
  return ring != nullptr && ring->try_pop_number_alone(client.exchange.values[0]);
}

Status push_scalar(Call& call, ContainerMember& container) {
  const Item item{call.client.exchange.values[0], call[Word::kTag]};
  return item.tag < kFirstPayloadTag ? container.push(item) : Status::kInvalid;
}

Status push_bytes(Call& call, ContainerMember& container) {
  uint32_t tag = 0;
  std::span<const std::byte> bytes;
  return read_payload(call, tag, bytes) ? container.push_bytes(tag, bytes) : Status::kInvalid;
}

// Moves up to Count numbers between the container and the inbox, and sets Count to how many.
template <auto kMove>
Status move_numbers(Call& call, ContainerMember& container) {
  size_t count = std::min<size_t>(call[Word::kCount], kNumbersPerBox);
  const Status status = (container.*kMove)(call.client.exchange.inbox.data(), count);
  call[Word::kCount] = static_cast<uint32_t>(count);
  return status;
}

// A payload that is too long for the inbox stays in hand, for `receive`.
DWCAS_NEVER_INLINE void return_payload(Call& call, ContainerMember& container, Item item) {
  const uint32_t length = Payload::from_bits(item.bits).length;
  call[Word::kCount] = length;
  if (!is_inboxed(item.tag, length)) return;
  container.deliver(call.client.exchange.inbox.data());
  return_if_text(call, item.tag, length);
}

Status return_item(Call& call, ContainerMember& container, Status status, Item item) {
  if (status != Status::kOk) return status;
  call[Word::kTag] = item.tag;
  if (item.tag < kFirstPayloadTag) {
    call.client.exchange.values[0] = item.bits;
  } else {
    return_payload(call, container, item);
  }
  return status;
}

Status pop_from(Call& call, ContainerMember& container, TagSet wanted, bool waiting) {
  Item item{};
  const Status status = container.pop(item, wanted, waiting);
  return return_item(call, container, status, item);
}

Status pop(Call& call, ContainerMember& container) {
  return pop_from(call, container, kBuiltInTags, false);
}

Status pop_in_mode(Call& call, ContainerMember& container) {
  const TagSet wanted = call.has_mode(kModeCustom) ? kAnyTag : kBuiltInTags;
  return pop_from(call, container, wanted, call.has_mode(kModeWaiting));
}

// Copies the payload in hand to the argument. Unless that is exactly its size, it is put back.
Status receive(Call& call, ContainerMember& container) {
  std::span<std::byte> out;
  if (container.in_hand && call.typed_argument(0, napi_uint8_array, out) &&
      out.size() == Payload::from_bits(container.in_hand->bits).length) {
    container.deliver(out.data());
    return Status::kOk;
  }
  container.put_back();
  return Status::kDeclined;
}

Status take_all(Call& /*call*/, ContainerMember& container) { return container.take_all(); }

Status pop_taken(Call& call, ContainerMember& container) {
  Item item{};
  const Status status = container.pop_taken(item);
  return return_item(call, container, status, item);
}

Status close(Call& /*call*/, ContainerMember& container) {
  container.close();
  return Status::kOk;
}

Status check_open(Call& /*call*/, ContainerMember& container) {
  return container.closed() ? Status::kClosed : Status::kOk;
}

Status size(Call& call, ContainerMember& container) {
  call[Word::kCount] = static_cast<uint32_t>(std::min<uint64_t>(container.size(), INT32_MAX));
  return Status::kOk;
}

}  // namespace

void export_container_calls(Exports& exports) {
  using Container = ContainerMember;
  exports.fastest<Container, push_scalar, push_to_ring>("pushScalar");
  exports.method<Container, push_bytes, 1>("pushBytes");
  exports.method<Container, move_numbers<&Container::push_numbers>>("pushNumbers");
  exports.method<Container, move_numbers<&Container::pop_numbers>>("popNumbers");
  exports.fastest<Container, pop, pop_from_ring>("pop");
  exports.method<Container, pop_in_mode>("popInMode");
  exports.method<Container, receive, 1>("receive");
  exports.method<Container, take_all>("takeAll");
  exports.method<Container, pop_taken>("popTaken");
  exports.method<Container, close>("close");
  exports.method<Container, check_open>("checkOpen");
  exports.method<Container, size>("size");
}

}  // namespace dwcas
