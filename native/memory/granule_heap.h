// Hands out runs of 64-byte granules from pages of 64. Any free granule serves any request, and
// neighbours merge by being adjacent bits, so the heap cannot be fragmented into refusing.
//
// A page is on the free list exactly when its shared mask is not zero. A thread claims all of a
// page's free granules at once and gathers those that it frees page by page, so a stream of small
// values touches shared words once per 4 KiB at each end. Lock-free.
#pragma once

#include <algorithm>
#include <bit>

#include "memory/caller.h"
#include "memory/free_list.h"
#include "memory/frontier.h"

namespace dwcas {

inline constexpr uint32_t kGranuleBytes = 64;

// Adjacent granules within one page. No granule is numbered 0.
struct Extent {
  uint32_t first;
  uint32_t count;
};

template <class M>
class GranuleHeap {
 public:
  // allocate() succeeds as long as no more than `granules` are in use.
  GranuleHeap(Arena& arena, uint64_t granules)
      : page_count_(static_cast<uint32_t>(round_up(granules, kPerPage) / kPerPage) +
                    kHiddenPagesPerThread * arena.threads()),
        bytes_(arena.growing_array<std::byte>((size_t{page_count_} + 1) * kPageBytes)),
        masks_(arena.growing_array<Mask>(size_t{page_count_} + 1)),
        hands_(arena),
        pages_(arena, page_count_),
        frontier_(arena, page_count_) {}

  // Between 1 and `wanted` granules, or none if the system has no memory.
  Extent allocate(const Caller& caller, uint64_t wanted) {
    Claim& claim = hands_[caller.id].taking;
    if (claim.mask == 0) claim = claim_page();
    if (claim.mask == 0) return {0, 0};
    const auto start = static_cast<uint32_t>(std::countr_zero(claim.mask));
    const auto run = static_cast<uint64_t>(std::countr_one(claim.mask >> start));
    const Extent extent{claim.page * kPerPage + start,
                        static_cast<uint32_t>(std::min(run, wanted))};
    claim.mask &= ~mask_of(extent);
    return extent;
  }

  void free(const Caller& caller, Extent extent) {
    Claim& claim = hands_[caller.id].giving;
    const Ref page = extent.first / kPerPage;
    if (claim.page != page) {
      if (claim.mask != 0 && masks_[claim.page].fetch_or(claim.mask) == 0) pages_.push(claim.page);
      claim = {0, page};
    }
    claim.mask |= mask_of(extent);
  }

  [[nodiscard]] std::byte* address(uint32_t granule) const {
    return bytes_ + size_t{granule} * kGranuleBytes;
  }

 private:
  using Mask = typename M::template Atomic<uint64_t>;

  static constexpr uint32_t kPerPage = 64;
  static constexpr size_t kPageBytes = size_t{kPerPage} * kGranuleBytes;
  // Its two claims, one page on its way to or from the list, and one that it is about to add.
  static constexpr uint32_t kHiddenPagesPerThread = 4;

  struct Claim {
    uint64_t mask;
    Ref page;
  };

  // Private to one thread.
  struct Hands {
    Claim taking;
    Claim giving;
  };

  static uint64_t mask_of(Extent extent) {
    return (~uint64_t{0} >> (kPerPage - extent.count)) << (extent.first % kPerPage);
  }

  Claim claim_page() {
    if (const Ref page = pages_.pop()) return {masks_[page].exchange(0), page};
    const auto run = frontier_.advance(1, [this](auto fresh) {
      return os::commit(address(fresh.first * kPerPage), kPageBytes) &&
             os::commit(masks_ + fresh.first, sizeof(Mask)) && pages_.commit(fresh.first, 1);
    });
    return {run.count == 0 ? 0 : ~uint64_t{0}, run.first};
  }

  uint32_t page_count_;
  std::byte* bytes_;
  Mask* masks_;
  PerThread<Hands> hands_;
  FreeList<M> pages_;
  Frontier<M> frontier_;
};

}  // namespace dwcas
