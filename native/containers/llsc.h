// The Treiber stack with a load-linked, store-conditional pop.
//
// On ARM64 the pop reads the link between LDXP and STXP, so the hardware itself rules out ABA. The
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

  Status pop(Caller& caller, Item& item, TagSet wanted) {
    if constexpr (M::kHasExclusives) {
      // The exclusive sequence has no room to look at a tag.
      for (int tries = 0; tries < kTries && wanted == kAnyTag && !this->empty(); ++tries) {
        // Linearization point: the store-conditional.
        const Ref node =
            this->top_.pair().try_unlink(&this->pool_[0].link, sizeof(typename Base::Node));
        if (node != 0) {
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
