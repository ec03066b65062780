// A block allocator with per-thread caches, for list nodes, table entries and the granules of
// payloads. Blocks are numbered, reused at once and never unmapped. Lock-free.
//
// Blocks come in pages of up to 64, and each page has a shared mask of free blocks. A block is in
// exactly one of these states:
//
//   fresh      its page has never been given out by `fresh_pages_`
//   in use     acquired, and not yet released
//   cached     free, and a bit in one of the two claims of one thread's ThreadCache
//   shared     free, and a bit in its page's shared mask
//
// The invariant: a page is on one of the IBM free lists, or held by the one thread that is moving
// it to or from them, exactly when its shared mask is not zero.
//
// A thread claims all of a page's free blocks at once and gathers those that it frees page by page,
// so most calls touch no shared word. Neighbours merge by being adjacent bits, so however the
// blocks were shuffled, they are handed out in runs that can be prefetched. There are spare pages
// for every thread, so the pool enforces no capacity: its user does.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "base/assert.h"
#include "memory/bump_allocator.h"
#include "memory/caller.h"
#include "memory/free_list.h"

namespace dwcas {

// Adjacent blocks within one page. No block is numbered 0.
struct Extent {
  Ref first;
  uint32_t count;
};

// How many of `count` blocks make a page.
constexpr uint32_t page_size(uint64_t count) {
  return static_cast<uint32_t>(std::bit_floor(std::clamp<uint64_t>(count / 4, 1, 64)));
}

template <class M, class Block>
class Pool {
 public:
  // The pool cannot run out while at most `count` blocks are in use, plus one for each thread.
  Pool(Arena& arena, uint64_t count)
      : page_bits_(static_cast<uint32_t>(std::countr_zero(page_size(count)))),
        page_count_(static_cast<uint32_t>(count >> page_bits_) + 1 +
                    kHiddenPagesPerThread * arena.threads()),
        blocks_(arena.paged_array<Block>((size_t{page_count_} + 1) << page_bits_)),
        masks_(arena.growing_array<Mask>(size_t{page_count_} + 1)),
        caches_(arena),
        pages_(arena, page_count_),
        inspected_(arena, pages_),
        discarded_(arena, pages_),
        fresh_pages_(arena, page_count_),
        backing_(arena.backing()) {}

  Block& operator[](Ref block) const { return blocks_[block]; }

  [[nodiscard]] uint64_t touched_bytes() const { return fresh_pages_.used() * page_bytes(); }
  // The blocks that have ever been used are among this many, from first().
  [[nodiscard]] uint32_t touched() const { return fresh_pages_.used() << page_bits_; }
  [[nodiscard]] Ref first() const { return 1U << page_bits_; }
  [[nodiscard]] Ref highest() const { return ((page_count_ + 1) << page_bits_) - 1; }

  // Whether every page has been committed. If so, a failed acquire means full, not out of memory.
  [[nodiscard]] bool exhausted() const { return fresh_pages_.exhausted(); }

  // Between 1 and `wanted` blocks, or none if the system has no memory. The caller must go on to
  // ask for the rest, whose pages are taken from the list in the same step.
  DWCAS_ALWAYS_INLINE Extent acquire_run(const Caller& caller, uint64_t wanted) {
    ThreadCache& cache = caches_[caller.id];
    // Blocks that the thread has just freed are still in its CPU's cache, so they go first.
    Claim& claim = cache.freeing.mask != 0 ? cache.freeing : cache.allocating;
    if (claim.mask == 0 && !claim_page(cache, wanted)) return {0, 0};
    const auto start = static_cast<uint32_t>(std::countr_zero(claim.mask));
    const auto run = static_cast<uint64_t>(wanted == 1 ? 1 : std::countr_one(claim.mask >> start));
    const auto count = static_cast<uint32_t>(std::min(run, wanted));
    claim.mask &= ~mask_of(start, count);
    const Ref first = claim.page << page_bits_ | start;
    // Even after a page was prefetched whole, the first swap on each of its nodes would miss.
    if (wanted == 1 && (claim.mask >> start >> kAhead & 1) != 0)
      arch::prefetch_for_write(blocks_ + first + kAhead);
    return {first, count};
  }

  // Frees a run. If `more` runs follow at once, their pages are held back and go on the list in one
  // swap. The caller may still read the blocks until its next call.
  DWCAS_ALWAYS_INLINE void release_run(const Caller& caller, Extent extent, bool more) {
    ThreadCache& cache = caches_[caller.id];
    const Ref page = extent.first >> page_bits_;
    const uint32_t start = extent.first - (page << page_bits_);
    DWCAS_ASSERT(page != 0 && page <= page_count_, "a freed block belongs to the pool");
    DWCAS_ASSERT(extent.count - 1 < (1U << page_bits_) - start, "a freed run lies within one page");
    if (cache.freeing.page != page) switch_freeing_page(cache, page);
    const uint64_t run = mask_of(start, extent.count);
    DWCAS_ASSERT((cache.freeing.mask & run) == 0, "no block is freed twice");
    DWCAS_ASSERT(cache.allocating.page != page || (cache.allocating.mask & run) == 0,
                 "a freed block is not among those that the thread has yet to use");
    cache.freeing.mask |= run;
    if (!more && cache.pages_to_push.length != 0)
      pages_.push_all(std::exchange(cache.pages_to_push, {}));
  }

  DWCAS_ALWAYS_INLINE Ref acquire(const Caller& caller) { return acquire_run(caller, 1).first; }
  DWCAS_ALWAYS_INLINE void release(const Caller& caller, Ref block) {
    release_run(caller, {block, 1}, false);
  }

  // Returns the memory of wholly free pages to the OS. That loses their contents, so it is not for
  // blocks whose counts must survive reuse. It hides only a few pages from other threads at a time.
  void trim() {
    if (discard_free_pages(inspected_, pages_)) discard_free_pages(pages_, inspected_);
  }

  // For a sweep: a mask for each page, of the blocks that are in use.
  using Marks = std::vector<uint64_t>;

  [[nodiscard]] Marks unmarked() const { return Marks(size_t{fresh_pages_.used()} + 1); }

  // Marks a run as in use. False if there is no such run, or it has been marked before.
  bool mark(Marks& marks, Extent extent) const {
    const Ref page = extent.first >> page_bits_;
    const uint32_t start = extent.first - (page << page_bits_);
    if (page == 0 || page >= marks.size() || extent.count - 1 >= (1U << page_bits_) - start)
      return false;
    const uint64_t run = mask_of(start, extent.count);
    return (std::exchange(marks[page], marks[page] | run) & run) == 0;
  }

  // Frees every block that is not marked.
  void rebuild(const Caller& caller, const Marks& marks) {
    for (uint32_t id = 0; id < caller.threads->high_water(); ++id) caches_[id] = {};
    for (FreeList<M>* list : {&pages_, &inspected_, &discarded_}) list->clear();
    typename FreeList<M>::Chain in_use{};
    typename FreeList<M>::Chain unused{};
    for (Ref page = 1; page < marks.size(); ++page) {
      // Release: the threads that come next acquire the end of the sweep.
      masks_[page].store(whole_page() & ~marks[page], std::memory_order_release);
      // A wholly free page may have been discarded, so it goes on `inspected_`, whose pages are
      // committed again before use.
      if (marks[page] != whole_page()) pages_.append(marks[page] == 0 ? unused : in_use, page);
    }
    if (in_use.length != 0) pages_.push_all(in_use);
    if (unused.length != 0) inspected_.push_all(unused);
  }

 private:
  using Mask = typename M::template Atomic<uint64_t>;

  // The most pages that a thread can keep from the others: those of its two claims, one on its way
  // to or from the list, and that of the block it is working on.
  static constexpr uint32_t kHiddenPagesPerThread = 4;
  static constexpr uint64_t kMostPagesAtOnce = 32;
  static constexpr uint32_t kMostPagesInspected = 256;
  // With this many of a page's blocks in a claim, the whole page is worth prefetching from another
  // core.
  static constexpr int kDense = 16;
  static constexpr uint32_t kAhead = 4;

  // Free blocks of one page, which only one thread may use.
  struct Claim {
    uint64_t mask;
    Ref page;
  };

  // Private to one thread.
  struct ThreadCache {
    Claim allocating;
    Claim freeing;
    typename FreeList<M>::Chain pages_popped;
    typename FreeList<M>::Chain pages_to_push;
  };

  static uint64_t mask_of(uint32_t start, uint32_t count) {
    return (~uint64_t{0} >> (64 - count)) << start;
  }

  [[nodiscard]] uint64_t whole_page() const { return mask_of(0, 1U << page_bits_); }
  [[nodiscard]] Block* start_of(Ref page) const { return blocks_ + (page << page_bits_); }
  [[nodiscard]] size_t page_bytes() const { return sizeof(Block) << page_bits_; }

  void prefetch(Ref page, void (*fetch)(const void*)) const {
    const auto* start = reinterpret_cast<const std::byte*>(start_of(page));
    for (size_t at = 0; at < page_bytes(); at += arch::kCacheLine) fetch(start + at);
  }

  DWCAS_NEVER_INLINE bool claim_page(ThreadCache& cache, uint64_t wanted) {
    Claim& claim = cache.allocating;
    if (cache.pages_popped.length == 0) {
      const uint64_t pages = std::clamp<uint64_t>(wanted >> page_bits_, 1, kMostPagesAtOnce);
      cache.pages_popped = pages_.pop_some(static_cast<uint32_t>(pages));
    }
    Ref page = cache.pages_popped.length == 0 ? 0 : pages_.remove_first(cache.pages_popped);
    if (page == 0) page = trimmed_page();
    if (page == 0) {
      page = fresh_page();
      claim = {page == 0 ? 0 : whole_page(), page};
      if (page != 0) return true;
      // Fresh pages never come back, so an empty list now proves that the pool is empty.
      page = pages_.pop();
    }
    claim = {page == 0 ? 0 : masks_[page].exchange(0), page};
    DWCAS_ASSERT(page == 0 || claim.mask != 0, "a listed page has a free block");
    // A copy that fills the page fetches its lines faster by itself.
    if ((wanted >> page_bits_) == 0 && std::popcount(claim.mask) >= kDense)
      prefetch(page, arch::prefetch_for_write);
    return page != 0;
  }

  Ref fresh_page() {
    return fresh_pages_.allocate([this](Ref page) {
      return backing_->commit(start_of(page), page_bytes()) &&
             backing_->commit(masks_ + page, sizeof(Mask)) && pages_.commit(*backing_, page);
    });
  }

  Ref trimmed_page() {
    for (FreeList<M>* list : {&inspected_, &discarded_}) {
      const Ref page = list->pop();
      if (page == 0) continue;
      if (backing_->commit(start_of(page), page_bytes())) return page;
      list->push(page);
    }
    return 0;
  }

  // Empties `from`: wholly free pages are discarded, and the others go on `in_use`. Nobody can
  // claim a page that is on no list, so one that is wholly free stays so while it is discarded.
  // False if the backing cannot discard for now. The pages are then left for the next trim().
  bool discard_free_pages(FreeList<M>& from, FreeList<M>& in_use) {
    const uint32_t at_once = std::clamp(page_count_ / 64, 1U, kMostPagesInspected);
    for (uint32_t rounds = fresh_pages_.used() / at_once + 1; rounds != 0; --rounds) {
      std::array<Ref, kMostPagesInspected> free{};
      size_t count = 0;
      auto chain = from.pop_some(at_once);
      if (chain.length == 0) break;
      while (chain.length != 0) {
        const Ref page = from.remove_first(chain);
        if (masks_[page].load() == whole_page()) {
          free[count++] = page;
        } else {
          in_use.push(page);
        }
      }
      if (count == 0) continue;
      if (!backing_->begin_discarding()) {
        while (count != 0) inspected_.push(free[--count]);
        return false;
      }
      std::sort(free.begin(), free.begin() + count);
      for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && free[end] - free[first] == end - first) ++end;
        backing_->discard(start_of(free[first]), (end - first) * page_bytes());
      }
      backing_->end_discarding();
      while (count != 0) discarded_.push(free[--count]);
    }
    return true;
  }

  // Publishes the blocks that the thread has freed in its last page, and starts gathering in
  // `page`. The thread that makes a mask non-zero is the one that lists the page.
  DWCAS_NEVER_INLINE void switch_freeing_page(ThreadCache& cache, Ref page) {
    Claim& claim = cache.freeing;
    if (std::popcount(claim.mask) >= kDense) prefetch(page, arch::prefetch_for_read);
    if (claim.mask != 0) {
      const uint64_t shared = masks_[claim.page].fetch_or(claim.mask);
      DWCAS_ASSERT((shared & claim.mask) == 0, "no block is both cached and shared");
      if (shared == 0) pages_.append(cache.pages_to_push, claim.page);
    }
    claim = {0, page};
  }

  uint32_t page_bits_;
  uint32_t page_count_;
  Block* blocks_;
  Mask* masks_;
  PerThread<ThreadCache> caches_;
  FreeList<M> pages_;
  FreeList<M> inspected_;  // Pages that trim() did not discard, or a sweep found wholly free.
  FreeList<M> discarded_;  // Pages whose memory trim() has returned to the OS.
  BumpAllocator<M> fresh_pages_;
  Backing* backing_;
};

}  // namespace dwcas
