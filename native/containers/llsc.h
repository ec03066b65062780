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
      static_assert(sizeof(typename Base::Node) == arch::kUnlinkedNodeBytes);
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
};

}  // namespace dwcas
