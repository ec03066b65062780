// The linked queues and stacks as a flavour. None knows its size, so their items are counted here.
#pragma once

#include <algorithm>

#include "memory/sharded_counter.h"
#include "sync/flavours/flavour.h"

namespace dwcas {

template <class M, class Algorithm>
class LinkedFlavour : public Flavour<M, Algorithm> {
  using Base = Flavour<M, Algorithm>;

 public:
  using typename Base::Local;

  uint64_t size(Local& local) { return std::min<uint64_t>(size_.total(local.caller), capacity_); }
  uint64_t moved(Local& local) { return size_.moved_by(local.caller); }

  // Stacks only. The items are then the thread's own, to read with Channel::pop_taken().
  Ref take_all(Local& local) { return algorithm_.take_all(local.caller); }

 protected:
  using Base::algorithm_;

  template <class... Extra>
  LinkedFlavour(Arena& arena, uint32_t capacity, Extra... extra)
      : Base(arena, capacity, extra...), size_(arena), capacity_(capacity) {}

  DWCAS_ALWAYS_INLINE Status insert(Local& local, Item item) {
    const Status status = counted_in(local, algorithm_.push(local.caller, item));
    if (status == Status::kOk) this->consumers_.notify(local.caller, 1);
    return status;
  }

  DWCAS_ALWAYS_INLINE Status take(Local& local, Item& item, Wanted wanted, bool /*waiting*/) {
    return counted_out(local, algorithm_.pop(local.caller, item, wanted));
  }

  Status take_next(Local& local, Ref& chain, Item& item, Wanted wanted) {
    return counted_out(local, algorithm_.take_next(local.caller, chain, item, wanted));
  }

  void on_leave([[maybe_unused]] Local& local) {
    if constexpr (requires { algorithm_.stop_consuming(local.caller); })
      algorithm_.stop_consuming(local.caller);
  }

  Status counted_in(Local& local, Status status) {
    if (status == Status::kOk) size_.add(local.caller);
    return status;
  }

  Status counted_out(Local& local, Status status) {
    if (status == Status::kOk) size_.remove(local.caller);
    return status;
  }

 private:
  ShardedCounter<M> size_;
  uint32_t capacity_;
};

}  // namespace dwcas
