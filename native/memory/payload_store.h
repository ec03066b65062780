// Byte strings of any length, as chains of extents, within an exact budget. Any free granule
// serves any payload, so the store cannot be fragmented into refusing.
//
// A payload is charged its length plus 8, rounded up to 64. A container's payload belongs to one
// thread at a time; a table's is read by many, who validate what they read. Lock-free, in time
// linear in the length.
#pragma once

#include <array>
#include <span>

#include "base/assert.h"
#include "generated/constants.h"
#include "memory/budget.h"
#include "memory/byte_access.h"
#include "memory/payload.h"
#include "memory/pool.h"

namespace dwcas {

inline constexpr uint32_t kGranuleBytes = 64;

template <class M, class Bytes = OwnedBytes>
class PayloadStore {
 public:
  // The heap is 1.5 times the budget: that is the most that a payload can take, when it is cut into
  // single granules that each have a header.
  PayloadStore(Arena& arena, uint64_t max_bytes)
      : longest_(std::min<uint64_t>(max_bytes, kMaxPayloadBytes)),
        budget_(arena, granules_for(max_bytes), credit_chunk(granules_for(max_bytes))),
        heap_(arena, granules_for(max_bytes) * 3 / 2 + 1) {}

  // kOk, kFull, kTooLarge or kOutOfMemory. A failure keeps nothing.
  Status store(Caller& caller, std::span<const std::byte> bytes, Payload& stored) {
    if (!could_fit(bytes.size())) return Status::kTooLarge;
    stored = {};
    if (bytes.empty()) return Status::kOk;
    if (!budget_.take(caller, granules_for(bytes.size()))) return Status::kFull;
    Extent extent = heap_.acquire_run(caller, granules_for(bytes.size()));
    const Payload payload{extent.first, static_cast<uint32_t>(bytes.size())};
    while (extent.count != 0) {
      const size_t part = std::min(bytes.size(), room_in(extent.count));
      std::byte* start = address(extent.first);
      Bytes::write(start + sizeof(Header), bytes.data(), part);
      bytes = bytes.subspan(part);
      const Extent next =
          bytes.empty() ? Extent{} : heap_.acquire_run(caller, granules_for(bytes.size()));
      const Header header{extent.count, next.first};
      Bytes::write(start, &header, sizeof header);
      extent = next;
    }
    if (!bytes.empty()) {
      consume(caller, payload, nullptr);
      return Status::kOutOfMemory;
    }
    stored = payload;
    return Status::kOk;
  }

  // Frees the payload, first copying it to `out` unless that is null.
  void consume(Caller& caller, Payload payload, std::byte* out) {
    if (payload.length == 0) return;
    size_t done = 0;
    for (uint32_t granule = payload.first; granule != 0;) {
      const Header header = header_at(granule);
      DWCAS_ASSERT(done < payload.length, "a chain ends where its payload does");
      const size_t part = std::min(payload.length - done, room_in(header.granules));
      heap_.release_run(caller, {granule, header.granules}, header.next != 0);
      if (out != nullptr) Bytes::read(address(granule) + sizeof header, out + done, part);
      done += part;
      granule = header.next;
    }
    budget_.give(caller, granules_for(payload.length));
  }

  // Calls `visit(start, offset, size)` on each part of a payload that another thread may free,
  // until it returns false. `alive()` says that the payload has not been freed yet. It is asked
  // before each address is trusted, and its last answer is returned: if false, what was read is
  // garbage.
  template <class Alive, class Visit>
  [[nodiscard]] bool inspect(Payload payload, Alive alive, Visit visit) const {
    if (!alive()) return false;
    for (size_t done = 0, granule = payload.first; done < payload.length;) {
      const Header header = header_at(static_cast<uint32_t>(granule));
      if (!alive()) return false;
      const size_t part = std::min(payload.length - done, room_in(header.granules));
      if (!visit(address(static_cast<uint32_t>(granule)) + sizeof header, done, part)) break;
      done += part;
      granule = header.next;
    }
    return alive();
  }

  // Copies a payload to `out`. The caller must know that no thread can free it meanwhile.
  void copy(Payload payload, std::byte* out) const {
    const auto copy_part = [out](const std::byte* start, size_t offset, size_t size) {
      Bytes::read(start, out + offset, size);
      return true;
    };
    static_cast<void>(inspect(
        payload, [] { return true; }, copy_part));
  }

  // For a sweep: what is in use, and what it is charged.
  struct LiveSet {
    std::vector<uint64_t> marks;
    uint64_t charged = 0;
  };

  [[nodiscard]] LiveSet empty_live_set() const { return {heap_.unmarked()}; }

  // Adds a payload to `live`. False if its chain is broken or was marked before, as happens when
  // other threads have called the sweep off and gone on.
  bool mark(LiveSet& live, Payload payload) const {
    if (payload.length == 0) return true;
    live.charged += granules_for(payload.length);
    for (uint32_t granule = payload.first; granule != 0;) {
      if (granule < heap_.first() || granule - heap_.first() >= heap_.touched()) return false;
      const Header header = header_at(granule);
      if (!heap_.mark(live.marks, {granule, header.granules})) return false;
      granule = header.next;
    }
    return true;
  }

  void prefetch(Payload payload) const { arch::prefetch_for_read(address(payload.first)); }

  void rebuild(const Caller& caller, const LiveSet& live) {
    heap_.rebuild(caller, live.marks);
    budget_.rebuild(caller, live.charged);
  }

  void trim() { heap_.trim(); }

  static uint64_t granules_for(uint64_t length) {
    return round_up(length + sizeof(Header), kGranuleBytes) / kGranuleBytes;
  }

  // In granules. An owner may charge its own records to it.
  Budget<M>& budget() { return budget_; }

  [[nodiscard]] uint64_t touched_bytes() const { return heap_.touched_bytes(); }
  [[nodiscard]] bool could_fit(size_t length) const { return length <= longest_; }

 private:
  struct Header {
    uint32_t granules;
    uint32_t next;
  };

  // Credit that a thread is moving is hidden from the others, and could make a store fail early. So
  // a chunk is a small part of the budget.
  static uint64_t credit_chunk(uint64_t granules) {
    return std::clamp<uint64_t>(granules / 32, 1, 1024);
  }

  static size_t room_in(uint32_t granules) {
    return size_t{granules} * kGranuleBytes - sizeof(Header);
  }

  [[nodiscard]] std::byte* address(uint32_t granule) const { return heap_[granule].data(); }

  [[nodiscard]] Header header_at(uint32_t granule) const {
    Header header{};
    Bytes::read(address(granule), &header, sizeof header);
    return header;
  }

  uint64_t longest_;
  Budget<M> budget_;
  Pool<M, std::array<std::byte, kGranuleBytes>> heap_;
};

}  // namespace dwcas
