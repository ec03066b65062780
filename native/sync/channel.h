// A channel: any flavour of queue or stack, with payloads and waiting producers, written once for
// all. Nothing here sleeps. See wait_set.h for the waiters' side.
//
// Each operation has its algorithm's progress guarantee, and keeps two invariants:
//
//   1. Between calls, every stored payload belongs to exactly one item that is yet to be popped or
//      acknowledged. A push that fails frees its payload, and a pop frees it in the same call.
//   2. A call that adds an item or frees room ends by waking whoever could now go on. That includes
//      a failed push that held room for a moment; see Caller::made_room.
//
// A waiting push of a payload takes a ticket in a WaitOrder. Other pushes leave a place and enough
// bytes for the first such waiter, so that small ones cannot keep a large one out for ever. But a
// waiter whose thread is busy or stopped must not hold the others up. So it loses its turn once it
// has been absent for a while, and only a push that can afford to wait that long gives way to it
// when the container is empty.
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

  // Pushes an item that has no payload: kOk, kFull, kClosed or kOutOfMemory.
  DWCAS_ALWAYS_INLINE Status push(Local& local, Item item) {
    if (!order_.empty() && must_give_way(local, 0, 0, false)) [[unlikely]] {
      return refusal(algorithm_, local.caller, Status::kFull);
    }
    const Status status = this->insert(local, item);
    announce_room(local.caller);
    return status;
  }

  // Copies `bytes` into a payload and pushes it. A `waiting` push that gets kFull keeps its turn,
  // so the caller must try it again or call stop_giving(). One that is `patient` is prepared to
  // wait until an absent waiter has lost its turn.
  Status push_bytes(Local& local, uint32_t tag, std::span<const std::byte> bytes,
                    bool waiting = false, bool patient = true) {
    if (!payloads_.could_fit(bytes.size())) return Status::kTooLarge;
    const auto granules = static_cast<uint32_t>(PayloadStore<M>::granules_for(bytes.size()));
    // Looking first spares the copy. It also keeps blocked producers from waking each other for
    // ever with the room that each takes and gives back.
    const bool refused =
        !algorithm_.has_room(local.caller, 1) ||
        (!order_.empty() && must_give_way(local, waiting ? local.ticket : 0, granules, patient));
    const Status status = refused ? refusal(algorithm_, local.caller, Status::kFull)
                                  : store_and_insert(local, tag, bytes);
    if (waiting && status == Status::kFull) order_.join(local.caller, local.ticket, granules);
    if (waiting && status != Status::kFull) stop_giving(local);
    announce_room(local.caller);
    return status;
  }

  // After a try has failed: when to try again even if nobody wakes the thread, or 0.
  uint64_t retry_time(Local& local, Side side) {
    return side == Side::kTake ? this->next_due(local) : std::exchange(local.push_again_at, 0);
  }

  void stop_giving(Local& local) {
    if (order_.leave(local.caller, local.ticket)) producers_.notify_all(local.caller);
  }

  // Returns kOk, kEmpty, kClosed or kUnwanted; see containers/item.h. The payload is copied and
  // freed in the same call, so no item is ever out of the container without having reached its
  // consumer.
  DWCAS_ALWAYS_INLINE Status pop(Local& local, Item& item, Wanted wanted, Destination to = {},
                                 bool waiting = false) {
    const Status status = this->take(local, item, wanted, waiting);
    if (status == Status::kOk) consume(local, item, to);
    return status;
  }

  // Pops from the chain that take_all() removed, and copies and frees the payload.
  Status pop_taken(Local& local, Ref& chain, Item& item, Wanted wanted, Destination to = {}) {
    const Status status = this->take_next(local, chain, item, wanted);
    if (status == Status::kOk) consume(local, item, to);
    return status;
  }

  // Leases an item and copies its payload, which stays stored. Only for a flavour that has leases.
  template <class Lease>
  Status lease(Local& local, Lease& lease, Wanted wanted, Destination to, uint64_t holder) {
    const Status status = this->take_lease(local, wanted, holder, lease);
    if (status != Status::kOk) return status;
    const auto payload = Payload::from_bits(lease.item.bits);
    if (lease.item.tag >= kFirstPayloadTag) payloads_.copy(payload, to.of(payload));
    producers_.notify_all(local.caller);
    return status;
  }

  // Ends a lease that the thread holds, and frees its payload.
  void acknowledge(Local& local, Ref slot) { consume(local, this->end_lease(local, slot), {}); }

  // The flavour's fast path for pushing items that have no payload. Returns how many it pushed,
  // which is 0 while a waiting push has a turn.
  template <class ItemAt>
  DWCAS_ALWAYS_INLINE size_t push_uncontended(Local& local, size_t most, ItemAt item_at) {
    return order_.empty() ? this->insert_uncontended(local, most, item_at) : 0;
  }

  // The flavour's fast path for popping items that have no payload. Returns how many it popped.
  template <class Tags, class Receive>
  DWCAS_ALWAYS_INLINE size_t pop_uncontended(Local& local, size_t most, Tags wanted,
                                             Receive receive) {
    const size_t done = this->take_uncontended(local, most, wanted, receive);
    if (done != 0) producers_.notify_all(local.caller);
    return done;
  }

  // Pushes up to `count` items that have no payload, and sets it to how many went in.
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

  // Pops up to `count` items that have no payload, and sets it to how many came out.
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

  // Recovery, for a ring between processes; see processes/recovery.h.
  void reap(const Caller& caller, uint32_t id) {
    this->reclaim(id);
    order_.drop(id);
    consumers_.forget(id);
    producers_.forget(id);
    wake_all(caller);
  }

  // A push that a stalled waiter holds up drops that waiter by itself.
  void drop_stalled_waiters(const Caller& /*caller*/) {}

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

  // The fast path leaves the ring's hint behind until it ends, and other threads must walk from
  // that hint. This bounds their walk.
  static constexpr size_t kLongestRun = 64;

  // Whether there is room for so many items and granules. It asks has_room(), not size():
  // a ShardedCounter is relaxed, so a push could read a size that a pop has already lowered, and
  // sleep with nobody left to wake it.
  bool fits(Local& local, uint32_t places, uint64_t granules) {
    return algorithm_.has_room(local.caller, places) &&
           (granules == 0 || payloads_.budget().has(local.caller, granules));
  }

  // Whether this push must leave its room to an earlier waiter.
  DWCAS_NEVER_INLINE bool must_give_way(Local& local, uint64_t ticket, uint32_t granules,
                                        bool patient) {
    for (;;) {
      const auto [id, amount] = order_.first(local.caller, ticket);
      if (amount == 0 || fits(local, 2, granules == 0 ? 0 : amount + granules)) return false;
      // A thread's own pushes keep their order. One that has no room anyway is woken by a pop.
      if (id == local.caller.id || !fits(local, 1, granules)) return true;
      const bool empty = this->size(local) == 0;
      if (!patient && empty) return false;
      // A waiter that was stopped after it registered looks asleep, and can be found absent only
      // once it is woken. So wake it if no pop can come to do that, or none is needed.
      if (empty || fits(local, 1, amount)) producers_.notify_thread(local.caller, id);
      if (order_.drop_if_absent(local.caller, producers_, id)) continue;
      local.push_again_at = M::now() + WaitOrder<M>::kLongestAbsence / 2;
      return true;
    }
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
