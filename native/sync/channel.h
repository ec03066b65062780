// Any queue or stack algorithm, with payloads, a size, and threads to wake: written once for all.
//
// Nothing here sleeps. Each operation has its algorithm's progress guarantee, and ends by waking
// whoever could now go on. See wait_set.h for the waiters' side.
#pragma once

#include <span>
#include <type_traits>

#include "containers/ring.h"
#include "containers/treiber.h"
#include "memory/payload_store.h"
#include "memory/tally.h"
#include "sync/tickets.h"
#include "sync/wait_set.h"

namespace dwcas {

// Of what take_all() removes, only payloads at least this long may be put back. That bounds how
// many items can be waiting to be served again.
inline constexpr size_t kShortestUnread = 2048;

template <class M, class Algorithm>
class Channel final : HandOverListener {
  static constexpr bool kDual = requires { Algorithm::kServesOldestFirst; };

  // A ring has short cuts, and knows its own size. Its tally counts only what has been put back.
  static constexpr bool kRing = std::is_same_v<Algorithm, Ring<M>>;
  // A short cut leaves the ring's hint behind until it ends, and other threads walk from there.
  static constexpr size_t kLongestRun = 64;

  struct NoTickets {};

 public:
  struct Local {
    Caller caller;
    std::conditional_t<kDual, Tickets<Algorithm>, NoTickets> tickets;
    uint64_t recounted = 0;  // Refused items that the tally has counted in and out.
  };

  template <class... Extra>
  Channel(Arena& arena, uint32_t capacity, uint64_t max_bytes, Extra... extra)
      : algorithm_(arena, capacity, extra...),
        returned_(arena, (kDual ? kMaxReservations : 0) + arena.threads() +
                             static_cast<uint32_t>(max_bytes / kShortestUnread)),
        consumers_(arena),
        producers_(arena),
        tally_(arena),
        payloads_(arena, max_bytes) {}

  void join(Local& local, uint32_t id, Threads& threads) { local.caller = {id, &threads, this}; }

  // For an item that has no payload.
  DWCAS_ALWAYS_INLINE Status push(Local& local, Item item) {
    const Status status = insert(local, item);
    announce(local.caller, status == Status::kOk);
    return status;
  }

  // The ring's short cuts, for items that have no payload; see ring.h. Elsewhere they move nothing.
  template <class ItemAt>
  DWCAS_ALWAYS_INLINE size_t push_alone(Local& local, size_t most, ItemAt item_at) {
    size_t done = 0;
    if constexpr (kRing) done = algorithm_.push_alone(local.caller, most, item_at);
    if (done != 0) consumers_.notify(local.caller, done);
    return done;
  }

  template <class Tags, class Receive>
  DWCAS_ALWAYS_INLINE size_t pop_alone(Local& local, size_t most, Tags wanted, Receive receive) {
    size_t done = 0;
    if constexpr (kRing) {
      if (returned_.empty()) done = algorithm_.pop_alone(local.caller, most, wanted, receive);
    }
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
      done += push_alone(local, std::min(count - done, kLongestRun), next_item);
    }
    count = done;
    return status;
  }

  template <class Tags, class Receive>
  Status pop_many(Local& local, size_t& count, Tags wanted, Receive receive) {
    Status status = Status::kOk;
    size_t done = 0;
    const auto receive_next = [&](size_t index, Item item) { receive(done + index, item); };
    for (Item item{}; done < count && (status = take(local, item, wanted)) == Status::kOk;) {
      delivered(local);
      receive(done++, item);
      done += pop_alone(local, std::min(count - done, kLongestRun), wanted, receive_next);
    }
    count = done;
    return status;
  }

  Status push_bytes(Local& local, uint32_t tag, std::span<const std::byte> bytes) {
    Caller& caller = local.caller;
    if (!payloads_.could_fit(bytes.size())) return Status::kTooLarge;
    // Looking first spares the copy. It also keeps blocked producers from waking each other for
    // ever with the room that each takes and gives back.
    if (!algorithm_.has_room(caller)) return refusal(algorithm_, caller);
    Payload payload{};
    Status status = payloads_.store(caller, bytes, payload);
    if (status == Status::kOk) {
      status = insert(local, {payload.bits(), tag});
      if (status != Status::kOk) payloads_.consume(caller, payload, nullptr);
    } else if (status == Status::kFull) {
      status = refusal(algorithm_, caller);
    }
    announce(caller, status == Status::kOk);
    return status;
  }

  // Removes an item, which must then go to deliver() or put_back(). Only a take that is `waiting`
  // may have what the thread's reservations have received.
  DWCAS_ALWAYS_INLINE Status take(Local& local, Item& item, TagSet wanted, bool waiting = false) {
    if (!returned_.empty()) [[unlikely]] {
      Item returned{};  // So that `item` can stay in registers.
      const Status status = take_returned(local.caller, returned, wanted);
      item = returned;
      if (status != Status::kEmpty) return status;
    }
    if constexpr (kDual) {
      if (waiting && !local.tickets.empty()) return take_reserved(local, item, wanted);
    }
    const Status status = algorithm_.pop(local.caller, item, wanted);
    if constexpr (kDual) {
      // An item in another thread's reservation comes back if that thread ends.
      if (status == Status::kClosed && tally_.total(local.caller) != 0) return Status::kEmpty;
    }
    return status;
  }

  // Ends a take: copies any payload to `out`, unless that is null, and frees it.
  void deliver(Local& local, Item item, std::byte* out) {
    if (item.tag >= kFirstPayloadTag) {
      payloads_.consume(local.caller, Payload::from_bits(item.bits), out);
    }
    delivered(local);
  }

  // Ends the take of an item that has no payload.
  void delivered(Local& local) {
    if constexpr (!kRing) uncount(local.caller);
    local.caller.made_room = false;
    producers_.notify_all(local.caller);
  }

  // Returns an item that reached no consumer. It is served before all others, even after a close,
  // and for that time does not count against the capacity.
  void put_back(Local& local, Item item) {
    if constexpr (kRing) tally_.add(local.caller);
    while (returned_.push(local.caller, item) != Status::kOk) M::pause();
    consumers_.notify_all(local.caller);
    producers_.notify_all(local.caller);
  }

  // Stacks only. What take_all() has removed, to be read with take_next() and then deliver().
  struct Chain {
    Ref returned = 0;
    Ref stored = 0;
  };

  Chain take_all(Local& local) {
    const Ref returned = returned_.take_all(local.caller);
    return {returned, algorithm_.take_all(local.caller)};
  }

  // Frees what the thread took and never read. Like the items that it did read, they are its own.
  void discard(Local& local, Chain& chain) {
    for (Item item{}; take_next(local, chain, item);) deliver(local, item, nullptr);
  }

  bool take_next(Local& local, Chain& chain, Item& item) {
    if (chain.returned == 0 && chain.stored == 0) return false;
    item = chain.returned != 0 ? returned_.take_next(local.caller, chain.returned)
                               : algorithm_.take_next(local.caller, chain.stored);
    return true;
  }

  void close(Local& local) {
    algorithm_.close(local.caller);
    consumers_.notify_all(local.caller);
    producers_.notify_all(local.caller);
  }

  bool closed(Local& local) { return algorithm_.closed(local.caller); }
  uint64_t payload_bytes() { return payloads_.touched_bytes(); }

  uint64_t size(Local& local) {
    uint64_t items = tally_.total(local.caller);
    if constexpr (kRing) items += algorithm_.size(local.caller);
    return items;
  }

  // Grows with each of the thread's pushes and pops that succeeds, and with no other.
  uint64_t moved(Local& local) {
    uint64_t items = tally_.moved_by(local.caller) - 2 * local.recounted;
    if constexpr (kRing) items += Algorithm::moved_by(local.caller);
    return items;
  }

  WaitSet<M>& waiters(Local& /*local*/, Side side) {
    return side == Side::kTake ? consumers_ : producers_;
  }

  Status expect([[maybe_unused]] Local& local, [[maybe_unused]] uint32_t takes) {
    if constexpr (kDual) {
      return local.tickets.resize(algorithm_, local.caller, takes,
                                  [&](Item item) { put_back(local, item); });
    } else {
      return Status::kOk;
    }
  }

  bool withdraw([[maybe_unused]] Local& local, [[maybe_unused]] uint32_t index) {
    if constexpr (kDual) {
      return local.tickets.withdraw(algorithm_, local.caller, index);
    } else {
      return true;
    }
  }

  void leave(Local& local) {
    expect(local, 0);
    if constexpr (requires { algorithm_.resign(local.caller); }) algorithm_.resign(local.caller);
    // The thread may have been woken for an item. It is struck off first, or a push could still
    // spend its one wake-up on it after the others had been looked at.
    consumers_.strike(local.caller.id, WaitMode::kBlocked);
    consumers_.notify_all(local.caller);
  }

 private:
  void handed_over(Caller& caller, uint32_t owner) override {
    consumers_.notify_thread(caller, owner);
  }

  DWCAS_ALWAYS_INLINE Status insert(Local& local, Item item) {
    Caller& caller = local.caller;
    // A dual structure counts the item first, so that it is never in a reservation uncounted.
    if constexpr (kDual) tally_.add(caller);
    const Status status = algorithm_.push(caller, item);
    if constexpr (kDual) {
      if (status != Status::kOk) {
        uncount(caller);
        ++local.recounted;
      }
    } else if constexpr (!kRing) {
      if (status == Status::kOk) tally_.add(caller);
    }
    return status;
  }

  void uncount(Caller& caller) {
    tally_.remove(caller);
    if constexpr (kDual) {
      if (algorithm_.closed(caller)) consumers_.notify_all(caller);  // That may have been the last.
    }
  }

  void announce(Caller& caller, bool pushed) {
    // A dual structure has woken the one consumer concerned, or has none waiting.
    if (!kDual && pushed) consumers_.notify(caller, 1);
    if (caller.made_room) {
      caller.made_room = false;
      producers_.notify_all(caller);
    }
  }

  DWCAS_NEVER_INLINE Status take_returned(Caller& caller, Item& item, TagSet wanted) {
    const Status status = returned_.pop(caller, item, wanted);
    if (kRing && status == Status::kOk) tally_.remove(caller);
    return status;
  }

  DWCAS_NEVER_INLINE Status take_reserved(Local& local, Item& item, TagSet wanted) {
    if (local.tickets.collect(algorithm_, local.caller, item)) {
      if (wanted.has(item.tag)) return Status::kOk;
      put_back(local, item);
      return Status::kDeclined;
    }
    if (!algorithm_.closed(local.caller)) return Status::kEmpty;
    expect(local, 0);
    return take(local, item, wanted);
  }

  Algorithm algorithm_;
  TreiberStack<M> returned_;
  WaitSet<M> consumers_;
  WaitSet<M> producers_;
  Tally<M, kDual> tally_;
  PayloadStore<M> payloads_;
};

}  // namespace dwcas
