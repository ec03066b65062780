// The Treiber stack with a load-linked, store-conditional pop.
//
// On ARM64 the pop reads the node between LDXP and STXP, so the hardware itself rules out ABA. The
// count stays, because a reservation may be lost for no reason: after a few tries the pop turns to
// the counted compare-and-swap, which is also all that x86-64 has. Every operation is lock-free.
#pragma once

#include "containers/treiber.h"

namespace dwcas {

template <class M>
class LlscStack : public TreiberStack<M> {
  using Base = TreiberStack<M>;

 public:
  using Base::Base;

  Status pop(Caller& caller, Item& item, Wanted wanted) {
    if constexpr (M::kHasExclusives) {
      static_assert(node_suits_the_assembly());
      for (int tries = 0; tries < kTries && !this->empty(); ++tries) {
        // Linearization point: the store-conditional.
        const Ref node = this->top_.pair().try_unlink(&this->pool_[0], wanted.tags,
                                                      kFirstPayloadTag, wanted.longest);
        if (node != 0) {
          testing::note(testing::Path::kExclusivePop);
          item = this->retire(caller, node);
          return Status::kOk;
        }
      }
    }
    return Base::pop(caller, item, wanted);
  }

 private:
  static constexpr int kTries = 3;

  // Whether `link` goes in the padding at the end of its base is up to the ABI. Only GCC and Clang
  // have the assembly, and both support offsetof on such a class.
#if defined(__GNUC__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Winvalid-offsetof"
  static constexpr bool node_suits_the_assembly() {
    using Node = typename Base::Node;
    using Expected = arch::UnlinkedNode;
    return sizeof(Node) == Expected::kBytes && offsetof(Node, bits) + 4 == Expected::kLengthAt &&
           Payload::from_bits(uint64_t{1} << 32).length == 1 &&
           offsetof(Node, tag) == Expected::kLengthAt + 4 &&
           offsetof(Node, link) == Expected::kLinkAt;
  }
#pragma GCC diagnostic pop
#endif
};

}  // namespace dwcas
