// Pushing to and popping from queues and stacks. Each push and each pop is whole within one call,
// which terminate() cannot interrupt.
#include <algorithm>
#include <bit>

#include "calls/values.h"
#include "objects/container_member.h"

namespace dwcas {
namespace {

constexpr size_t kNumbersPerBox = kBoxBytes / sizeof(double);

constexpr uint32_t bit_of(Tag tag) { return 1U << static_cast<uint32_t>(tag); }

constexpr uint32_t kBuiltInTags = bit_of(Tag::kCustom) - 1;
constexpr uint32_t kRawTags = bit_of(Tag::kBytes) | bit_of(Tag::kBuffer);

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
  if (!read_payload(call, tag, bytes)) return Status::kInvalid;
  return container.push_bytes(tag, bytes, call.has_mode(kModeWaiting));
}

// The format is in lib/values/batch.ts.
Status push_records(Call& call, ContainerMember& container) {
  struct Header {
    uint32_t tag;
    uint32_t size;
  };
  std::span<const std::byte> records;
  uint64_t& offset = call.client.exchange.values[0];
  const auto start = std::bit_cast<double>(offset);
  if (!call.typed_argument(0, napi_uint8_array, records) ||
      !(start >= 0 && start <= static_cast<double>(records.size()))) {
    return Status::kInvalid;
  }
  call[Word::kCount] = 0;
  for (auto rest = records.subspan(static_cast<size_t>(start)); !rest.empty();) {
    Header header{};
    if (rest.size() < sizeof header) return Status::kInvalid;
    std::memcpy(&header, rest.data(), sizeof header);
    rest = rest.subspan(sizeof header);
    Item item{0, header.tag};
    const bool scalar = header.tag < kFirstPayloadTag;
    if (header.size > rest.size() || header.tag > static_cast<uint32_t>(Tag::kCustom) ||
        (scalar && header.size != sizeof item.bits)) {
      return Status::kInvalid;
    }
    if (scalar) std::memcpy(&item.bits, rest.data(), sizeof item.bits);
    const Status status = scalar ? container.push(item)
                                 : container.push_bytes(header.tag, rest.first(header.size),
                                                        call.has_mode(kModeWaiting));
    if (status != Status::kOk) return status;
    rest = rest.subspan(header.size);
    offset = std::bit_cast<uint64_t>(static_cast<double>(records.size() - rest.size()));
    ++call[Word::kCount];
  }
  return Status::kOk;
}

// Moves up to Count numbers between the container and the inbox, and sets Count to how many.
template <auto kMove>
Status move_numbers(Call& call, ContainerMember& container) {
  size_t count = std::min<size_t>(call[Word::kCount], kNumbersPerBox);
  const Status status = (container.*kMove)(call.client.exchange.inbox.data(), count);
  call[Word::kCount] = static_cast<uint32_t>(count);
  return status;
}

// Describes the item, whether it was taken or declined. One that is only too long is kTooLarge.
DWCAS_ALWAYS_INLINE Status report(Call& call, const Pop& request, Status status) {
  if (status != Status::kOk && status != Status::kDeclined) return status;
  const Item item = request.item;
  call[Word::kTag] = item.tag;
  if (item.tag < kFirstPayloadTag) {
    call.client.exchange.values[0] = item.bits;
    return status;
  }
  const auto payload = Payload::from_bits(item.bits);
  call[Word::kCount] = payload.length;
  if (status == Status::kDeclined) return request.wanted.has(item.tag) ? Status::kTooLarge : status;
  if (request.to.of(payload) == call.client.exchange.inbox.data()) {
    return_if_text(call, item.tag, payload.length);
  }
  return status;
}

// A long byte array is left for a second call, which copies it straight into its result.
DWCAS_ALWAYS_INLINE Status pop_to_inbox(Call& call, ContainerMember& container, Pop& request) {
  std::byte* inbox = call.client.exchange.inbox.data();
  request.to = {inbox, inbox};
  request.wanted.longest = Destination::kLongestBrief;
  const Status status = report(call, request, container.pop(request));
  if (status != Status::kTooLarge || !is_inboxed(request.item.tag, call[Word::kCount]))
    return status;
  request.wanted.longest = kBoxBytes;
  return report(call, request, container.pop(request));
}

Status pop_to_argument(Call& call, ContainerMember& container, Pop& request) {
  std::span<std::byte> room;
  if (!call.typed_argument(0, napi_uint8_array, room)) return Status::kInvalid;
  const bool raw = call.has_mode(kModeRaw);
  const size_t least = raw ? 0 : Destination::kLongestBrief;
  request.to = {raw ? room.data() : call.client.exchange.inbox.data(), room.data()};
  request.wanted.longest =
      static_cast<uint32_t>(std::clamp<size_t>(room.size(), least, kMaxPayloadBytes));
  return report(call, request, container.pop(request));
}

Status pop(Call& call, ContainerMember& container) {
  Pop request{{kBuiltInTags}, {}};
  return pop_to_inbox(call, container, request);
}

uint32_t wanted_tags(const Call& call) {
  if (call.has_mode(kModePeek)) return 0;
  if (call.has_mode(kModeRaw)) return kRawTags;
  return call.has_mode(kModeCustom) ? kAnything.tags : kBuiltInTags;
}

Status pop_in_mode(Call& call, ContainerMember& container) {
  Pop request{{wanted_tags(call)}, {}, call[Word::kMode], call[Word::kLease]};
  const Status status = call.has_mode(kModeView | kModeRaw)
                            ? pop_to_argument(call, container, request)
                            : pop_to_inbox(call, container, request);
  call[Word::kLease] = request.lease;
  call[Word::kDeliveries] = request.deliveries;
  return status;
}

Status take_all(Call& /*call*/, ContainerMember& container) { return container.take_all(); }

template <auto kSettle>
Status settle(Call& call, ContainerMember& container) {
  return (container.*kSettle)(call[Word::kLease]);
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
  exports.method<Container, push_records, 1>("pushRecords");
  exports.method<Container, move_numbers<&Container::push_numbers>>("pushNumbers");
  exports.method<Container, move_numbers<&Container::pop_numbers>>("popNumbers");
  exports.fastest<Container, pop, pop_from_ring>("pop");
  exports.method<Container, pop_in_mode, 1>("popInMode");
  exports.method<Container, take_all>("takeAll");
  exports.method<Container, settle<&Container::acknowledge>>("acknowledge");
  exports.method<Container, settle<&Container::give_back>>("giveBack");
  exports.method<Container, settle<&Container::give_back_all>>("giveBackAll");
  exports.method<Container, close>("close");
  exports.method<Container, check_open>("checkOpen");
  exports.method<Container, size>("size");
}

}  // namespace dwcas
