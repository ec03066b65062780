// The ring as a flavour. It has fast paths, and knows its own size.
#pragma once

#include "containers/ring.h"
#include "sync/flavours/flavour.h"

namespace dwcas {

template <class M>
class RingFlavour : public Flavour<M, Ring<M>> {
  using Base = Flavour<M, Ring<M>>;

 public:
  using typename Base::Local;

  uint64_t size(Local& local) { return algorithm_.size(local.caller); }
  uint64_t moved(Local& local) { return Ring<M>::moved_by(local.caller); }

 protected:
  using Base::algorithm_;
  using Base::Base;

  DWCAS_ALWAYS_INLINE Status insert(Local& local, Item item) {
    const Status status = algorithm_.push(local.caller, item);
    if (status == Status::kOk) this->consumers_.notify(local.caller, 1);
    return status;
  }

  DWCAS_ALWAYS_INLINE Status take(Local& local, Item& item, Wanted wanted, bool /*waiting*/) {
    return algorithm_.pop(local.caller, item, wanted);
  }

  template <class ItemAt>
  DWCAS_ALWAYS_INLINE size_t insert_uncontended(Local& local, size_t most, ItemAt item_at) {
    const size_t done = algorithm_.push_uncontended(local.caller, most, item_at);
    if (done != 0) this->consumers_.notify(local.caller, done);
    return done;
  }

  template <class Tags, class Receive>
  DWCAS_ALWAYS_INLINE size_t take_uncontended(Local& local, size_t most, Tags wanted,
                                              Receive receive) {
    return algorithm_.pop_uncontended(local.caller, most, wanted, receive);
  }
};

}  // namespace dwcas
