// Byte strings of any length, as chains of extents, within an exact budget.
//
// A payload is charged its length plus 8, rounded up to 64. It belongs to one thread at a time, and
// passes between them with the item that names it, so its bytes need no atomics. Lock-free, in time
// linear in the length.
#pragma once

#include <cstring>
#include <span>

#include "memory/budget.h"
#include "memory/granule_heap.h"
#include "memory/status.h"

namespace dwcas {

struct Payload {
  uint32_t first;  // Granule; 0 when `length` is 0.
  uint32_t length;

  [[nodiscard]] uint64_t bits() const { return uint64_t{length} << 32 | first; }
  static Payload from_bits(uint64_t bits) {
    return {static_cast<uint32_t>(bits), static_cast<uint32_t>(bits >> 32)};
  }
};

inline constexpr uint64_t kMaxPayloadBytes = uint64_t{1} << 30;

template <class M>
class PayloadStore {
 public:
  // Cut into single granules, each with its header, a payload takes up to 1.5 times its charge.
  PayloadStore(Arena& arena, uint64_t max_bytes)
      : longest_(std::min(max_bytes, kMaxPayloadBytes)),
        budget_(arena, granules_for(max_bytes), kCreditChunk),
        heap_(arena, granules_for(max_bytes) * 3 / 2 + 1) {}

  // kOk, kFull, kTooLarge or kOutOfMemory. A failure keeps nothing.
  Status store(Caller& caller, std::span<const std::byte> bytes, Payload& payload) {
    if (!could_fit(bytes.size())) return Status::kTooLarge;
    payload = {0, static_cast<uint32_t>(bytes.size())};
    if (bytes.empty()) return Status::kOk;
    if (!budget_.take(caller, granules_for(bytes.size()))) return Status::kFull;
    for (uint32_t* link = &payload.first; !bytes.empty();) {
      const Extent extent = heap_.allocate(caller, granules_for(bytes.size()));
      if (extent.count == 0) {
        consume(caller, payload, nullptr);
        return Status::kOutOfMemory;
      }
      *link = extent.first;
      Header& header = header_at(extent.first);
      header = {extent.count, 0};
      const size_t part = std::min(bytes.size(), room_in(header));
      std::memcpy(&header + 1, bytes.data(), part);
      bytes = bytes.subspan(part);
      link = &header.next;
    }
    return Status::kOk;
  }

  // Frees the payload, first copying it to `out` unless that is null.
  void consume(Caller& caller, Payload payload, std::byte* out) {
    if (payload.length == 0) return;
    size_t done = 0;
    for (uint32_t granule = payload.first; granule != 0;) {
      const Header header = header_at(granule);
      const size_t part = std::min(payload.length - done, room_in(header));
      if (out != nullptr) std::memcpy(out + done, &header_at(granule) + 1, part);
      done += part;
      heap_.free(caller, {granule, header.granules});
      granule = header.next;
    }
    budget_.give(caller, granules_for(payload.length));
  }

  [[nodiscard]] bool could_fit(size_t length) const { return length <= longest_; }

 private:
  struct Header {
    uint32_t granules;
    uint32_t next;
  };

  static constexpr uint64_t kCreditChunk = 1024;

  static uint64_t granules_for(uint64_t length) {
    return round_up(length + sizeof(Header), kGranuleBytes) / kGranuleBytes;
  }

  static size_t room_in(Header header) {
    return size_t{header.granules} * kGranuleBytes - sizeof(Header);
  }

  [[nodiscard]] Header& header_at(uint32_t granule) const {
    return *reinterpret_cast<Header*>(heap_.address(granule));
  }

  uint64_t longest_;
  Budget<M> budget_;
  GranuleHeap<M> heap_;
};

}  // namespace dwcas
