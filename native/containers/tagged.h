// The Treiber stack on a single-word compare-and-swap, after Wolfgang Schröder-Preikschat.
//
// `top` packs the node number, the closed bit and a tag in all the bits left over: 44 or more
// up to the default capacity, and never under 32. It is safe unless one pop
// stalls while an exact multiple of 2^bits other operations complete, and the same node is then
// on top. Use the counted stack if that chance must be nil. Every operation is lock-free.
#pragma once

#include <bit>

#include "containers/treiber.h"

namespace dwcas {

template <class M>
class TaggedTop {
 public:
  TaggedTop(Arena& arena, Ref highest)
      : word_(arena.header<Word>()),
        closed_bit_(uint64_t{1} << std::bit_width(highest)),
        tag_shift_(static_cast<uint32_t>(std::bit_width(highest)) + 1) {}

  [[nodiscard]] Counted load() const {
    const uint64_t packed = word_->load();
    const uint64_t closed = (packed & closed_bit_) != 0 ? kClosedFlag : 0;
    return {closed | (packed & (closed_bit_ - 1)), packed >> tag_shift_};
  }

  bool replace(Counted seen, uint64_t word) {
    testing::note(testing::Path::kTaggedSwap);
    uint64_t expected = pack(seen);
    return word_->compare_exchange_strong(expected, pack(seen.then(word)));
  }

 private:
  using Word = typename M::template Atomic<uint64_t>;

  [[nodiscard]] uint64_t pack(Counted top) const {
    return top.count << tag_shift_ | (top.has(kClosedFlag) ? closed_bit_ : 0) | top.ref();
  }

  Word* word_;
  uint64_t closed_bit_;
  uint32_t tag_shift_;
};

template <class M>
using TaggedStack = TreiberStack<M, TaggedTop<M>>;

}  // namespace dwcas
