// The calls of all queues and stacks. Each push and each pop is whole within one call, which
// terminate() cannot interrupt.
#include "calls/dispatch.h"
#include "classes/popping.h"

namespace dwcas {
namespace {

// Pushes the first of the records, and removes it from them. The format is in lib/values/batch.ts.
Status push_record(ContainerMember& container, std::span<const std::byte>& records,
                   PushRequest request) {
  struct {
    uint32_t tag;
    uint32_t size;
  } header{};
  if (records.size() < sizeof header) return Status::kInvalid;
  std::memcpy(&header, records.data(), sizeof header);
  const auto rest = records.subspan(sizeof header);
  Item item{0, header.tag};
  const bool scalar = header.tag < kFirstPayloadTag;
  if (header.size > rest.size() || header.tag > static_cast<uint32_t>(Tag::kCustom) ||
      (scalar && header.size != sizeof item.bits)) {
    return Status::kInvalid;
  }
  if (scalar) std::memcpy(&item.bits, rest.data(), sizeof item.bits);
  const Status status = scalar ? container.push(item)
                               : container.push_bytes(header.tag, rest.first(header.size), request);
  if (status == Status::kOk) records = rest.subspan(header.size);
  return status;
}

}  // namespace

template <>
DWCAS_ALWAYS_INLINE bool try_fast_path<calls::PushScalar>(Client& client) {
  auto* ring = client.members.find<RingMember>(client.exchange.slot);
  const Item item{client.exchange.bits, client.exchange.tag};
  return ring != nullptr && item.tag < kFirstPayloadTag && ring->try_push_uncontended(item);
}

// A number has no payload to free, so this needs no sweep gate.
template <>
DWCAS_ALWAYS_INLINE bool try_fast_path<calls::Pop>(Client& client) {
  client.exchange.tag = static_cast<uint32_t>(Tag::kNumber);
  auto* ring = client.members.find<RingMember>(client.exchange.slot);
  return ring != nullptr && ring->try_pop_number_uncontended(client.exchange.bits);
}

Status calls::PushScalar::run(Call& /*call*/, ContainerMember& container,
                              const ScalarOperand& scalar) {
  return container.push(scalar.item);
}

Status calls::PushPayload::run(Call& /*call*/, ContainerMember& container,
                               const ValueOperand& value) {
  if (value.item.tag < kFirstPayloadTag) return Status::kInvalid;
  return container.push_bytes(value.item.tag, value.payload, {waiting, patient});
}

Status calls::PushRecords::run(Call& /*call*/, ContainerMember& container,
                               const BytesOperand& records) {
  if (!(start >= 0 && start <= static_cast<double>(records.bytes.size()))) return Status::kInvalid;
  std::span<const std::byte> rest = records.bytes.subspan(static_cast<size_t>(start));
  Status status = Status::kOk;
  uint32_t pushed = 0;
  while (!rest.empty() &&
         (status = push_record(container, rest, {waiting, patient})) == Status::kOk)
    ++pushed;
  result = {pushed, static_cast<double>(records.bytes.size() - rest.size())};
  return status;
}

Status calls::PushNumbers::run(Call& /*call*/, ContainerMember& container,
                               const DataOperand& numbers) {
  size_t count = numbers.bytes.size() / sizeof(double);
  const Status status = container.push_numbers(numbers.bytes.data(), count);
  result.pushed = static_cast<uint32_t>(count);
  return status;
}

Status calls::Pop::run(Call& call, ContainerMember& container) {
  PopRequest request{readable_items(false), {}};
  return pop_to_data_area(call, request, [&] { return container.pop(request); });
}

Status calls::PopWith::run(Call& call, ContainerMember& container, const RoomOperand& room) {
  PopRequest request{readable_items(has_codec), {}, waiting};
  return pop_to_room(call, room, request, [&] { return container.pop(request); });
}

Status calls::PopBytes::run(Call& call, ContainerMember& container, const BytesOperand& target) {
  const auto longest =
      static_cast<uint32_t>(std::min<size_t>(target.bytes.size(), kMaxPayloadBytes));
  PopRequest request{{bit_of(Tag::kBytes) | bit_of(Tag::kBuffer), longest},
                     {target.bytes.data(), target.bytes.data()},
                     waiting};
  return describe_item(call, request, container.pop(request));
}

Status calls::PopNumbers::run(Call& call, ContainerMember& container) {
  size_t count = std::min<size_t>(most, kDataAreaBytes / sizeof(double));
  const Status status = container.pop_numbers(call.exchange().data.data(), count);
  result.popped = static_cast<uint32_t>(count);
  call.exchange().length = static_cast<uint32_t>(count * sizeof(double));
  return status;
}

// A pop that wants no item describes the next one and leaves it.
Status calls::Peek::run(Call& call, ContainerMember& container) {
  PopRequest request{Wanted{0}, {}};
  const Status status = describe_item(call, request, container.pop(request));
  return status == Status::kUnwanted ? Status::kOk : status;
}

Status calls::Close::run(Call& /*call*/, ContainerMember& container) {
  container.close();
  return Status::kOk;
}

Status calls::CheckOpen::run(Call& /*call*/, ContainerMember& container) {
  return container.closed() ? Status::kClosed : Status::kOk;
}

Status calls::Size::run(Call& /*call*/, ContainerMember& container) {
  result.items = static_cast<uint32_t>(std::min<uint64_t>(container.size(), INT32_MAX));
  return Status::kOk;
}

void export_containers(const Exports& exports) { exports.add(calls::Containers{}); }

}  // namespace dwcas
