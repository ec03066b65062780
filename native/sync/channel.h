// Any flavour of queue or stack, with payloads and waiting producers: written once for all.
//
// Nothing here sleeps. Each operation has its algorithm's progress guarantee, and ends by waking
// whoever could now go on. See wait_set.h for the waiters' side.
//
// A waiting push of a payload joins a line. Other pushes leave a place and enough bytes for the
// first in line, so that small ones cannot keep a large one out for ever.
#pragma once

#include <span>

#include "memory/payload_store.h"
#include "memory/sweep.h"
#include "sync/flavours/flavour.h"

namespace dwcas {

template <class Flavoured>
class Channel : public Flavoured {
  using M = typename Flavoured::Machine;

 public:
  using typename Flavoured::Local;

  template <class... Extra>
  Channel(Arena& arena, uint32_t capacity, uint64_t max_bytes, Extra... extra)
      : Flavoured(arena, capacity, extra...), payloads_(arena, max_bytes), order_(arena) {}

  // For an item that has no payload.
  DWCAS_ALWAYS_INLINE Status push(Local& local, Item item) {
    if (!order_.empty() && must_give_way(local, 0, 0)) [[unlikely]] {
      return refusal(algorithm_, local.caller, Status::kFull);
    }
    const Status status = this->insert(local, item);
    announce_room(local.caller);
    return status;
  }

  // A push that is `waiting` will be tried again, or else stop_giving() will be called.
  Status push_bytes(Local& local, uint32_t tag, std::span<const std::byte> bytes,
                    bool waiting = false) {
    if (!payloads_.could_fit(bytes.size())) return Status::kTooLarge;
    const auto granules = static_cast<uint32_t>(PayloadStore<M>::granules_for(bytes.size()));
    // Looking first spares the copy. It also keeps blocked producers from waking each other for
    // ever with the room that each takes and gives back.
    const bool refused =
        !algorithm_.has_room(local.caller, 1) ||
        (!order_.empty() && must_give_way(local, waiting ? local.ticket : 0, granules));
    const Status status = refused ? refusal(algorithm_, local.caller, Status::kFull)
                                  : store_and_insert(local, tag, bytes);
    if (waiting && status == Status::kFull) order_.join(local.caller, local.ticket, granules);
    if (waiting && status != Status::kFull) stop_giving(local);
    announce_room(local.caller);
    return status;
  }

  void stop_giving(Local& local) {
    if (order_.leave(local.caller, local.ticket)) producers_.notify_all(local.caller);
  }

  // As the algorithm's pop(). The payload is copied and freed in the same call, so no item is ever
  // out of the container without having reached its consumer.
  DWCAS_ALWAYS_INLINE Status pop(Local& local, Item& item, Wanted wanted, Destination to = {},
                                 bool waiting = false) {
    const Status status = this->take(local, item, wanted, waiting);
    if (status == Status::kOk) consume(local, item, to);
    return status;
  }

  // The same, from what take_all() removed.
  Status pop_taken(Local& local, Ref& chain, Item& item, Wanted wanted, Destination to = {}) {
    const Status status = this->take_next(local, chain, item, wanted);
    if (status == Status::kOk) consume(local, item, to);
    return status;
  }

  // These two are for a flavour that has leases.
  template <class Lease>
  Status lease(Local& local, Lease& lease, Wanted wanted, Destination to, uint64_t holder) {
    const Status status = this->take_lease(local, wanted, holder, lease);
    if (status != Status::kOk) return status;
    const auto payload = Payload::from_bits(lease.item.bits);
    if (lease.item.tag >= kFirstPayloadTag) payloads_.copy(payload, to.of(payload));
    producers_.notify_all(local.caller);
    return status;
  }

  void acknowledge(Local& local, Ref slot) { consume(local, this->end_lease(local, slot), {}); }

  // The flavour's short cuts. They move items that have no payload, and return how many.
  template <class ItemAt>
  DWCAS_ALWAYS_INLINE size_t push_uncontended(Local& local, size_t most, ItemAt item_at) {
    return order_.empty() ? this->insert_uncontended(local, most, item_at) : 0;
  }

  template <class Tags, class Receive>
  DWCAS_ALWAYS_INLINE size_t pop_uncontended(Local& local, size_t most, Tags wanted,
                                             Receive receive) {
    const size_t done = this->take_uncontended(local, most, wanted, receive);
    if (done != 0) producers_.notify_all(local.caller);
    return done;
  }

  // These two move up to `count` items that have no payload, and set it to how many moved.
  template <class ItemAt>
  Status push_many(Local& local, size_t& count, ItemAt item_at) {
    Status status = Status::kOk;
    size_t done = 0;
    const auto next_item = [&](size_t index) { return item_at(done + index); };
    while (done < count && (status = push(local, item_at(done))) == Status::kOk) {
      ++done;
      done += push_uncontended(local, std::min(count - done, kLongestRun), next_item);
    }
    count = done;
    return status;
  }

  template <class Tags, class Receive>
  Status pop_many(Local& local, size_t& count, Tags wanted, Receive receive) {
    Status status = Status::kOk;
    size_t done = 0;
    const auto receive_next = [&](size_t index, Item item) { receive(done + index, item); };
    for (Item item{}; done < count && (status = pop(local, item, wanted)) == Status::kOk;) {
      receive(done++, item);
      done += pop_uncontended(local, std::min(count - done, kLongestRun), wanted, receive_next);
    }
    count = done;
    return status;
  }

  void close(Local& local) {
    algorithm_.close(local.caller);
    wake_all(local.caller);
  }

  void leave(Local& local) {
    stop_giving(local);
    this->on_leave(local);
  }

  void trim() { payloads_.trim(); }
  uint64_t payload_bytes() { return payloads_.touched_bytes(); }

  // The rest is for a ring between processes; see processes/recovery.h.
  void reap(const Caller& caller, uint32_t id) {
    this->reclaim(id);
    order_.drop(id);
    consumers_.forget(id);
    producers_.forget(id);
    wake_all(caller);
  }

  void drop_stalled_waiters(const Caller& caller, std::span<uint8_t> stall_records) {
    order_.drop_stalled(caller, producers_, stall_records);
  }

  bool sweep(Caller& caller, Sweep& sweep) {
    auto live = payloads_.empty_live_set();
    const auto mark = [&](Item item) {
      return sweep.may_go_on() &&
             (item.tag < kFirstPayloadTag || payloads_.mark(live, Payload::from_bits(item.bits)));
    };
    if (!algorithm_.all_items(mark) || !sweep.begin_writing()) return false;
    payloads_.rebuild(caller, live);
    return true;
  }

  void wake_all(const Caller& caller) {
    consumers_.notify_all(caller);
    producers_.notify_all(caller);
  }

 private:
  using Flavoured::algorithm_;
  using Flavoured::consumers_;
  using Flavoured::producers_;

  // A short cut leaves the ring's hint behind until it ends, and other threads walk from there.
  static constexpr size_t kLongestRun = 64;

  // The size would not do: a tally is relaxed, so a push could sleep on one that a pop has lowered.
  DWCAS_NEVER_INLINE bool must_give_way(Local& local, uint64_t place, uint32_t granules) {
    const uint32_t ahead = order_.first(local.caller, place).amount;
    return ahead != 0 &&
           (!algorithm_.has_room(local.caller, 2) ||
            (granules != 0 && !payloads_.budget().has(local.caller, ahead + granules)));
  }

  Status store_and_insert(Local& local, uint32_t tag, std::span<const std::byte> bytes) {
    Payload payload{};
    Status status = payloads_.store(local.caller, bytes, payload);
    if (status != Status::kOk) return refusal(algorithm_, local.caller, status);
    status = this->insert(local, {payload.bits(), tag});
    if (status != Status::kOk) payloads_.consume(local.caller, payload, nullptr);
    return status;
  }

  DWCAS_ALWAYS_INLINE void consume(Local& local, Item item, Destination to) {
    if (item.tag >= kFirstPayloadTag) {
      const auto payload = Payload::from_bits(item.bits);
      payloads_.consume(local.caller, payload, to.of(payload));
    }
    local.caller.made_room = false;
    producers_.notify_all(local.caller);
  }

  void announce_room(Caller& caller) {
    if (!caller.made_room) return;
    caller.made_room = false;
    producers_.notify_all(caller);
  }

  PayloadStore<M> payloads_;
  WaitOrder<M> order_;
};

}  // namespace dwcas
