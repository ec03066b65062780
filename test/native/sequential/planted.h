// Algorithms that are known to be wrong, and one repair, to show that the checker can tell.
#pragma once

#include "checker/script.h"
#include "containers/dual_queue.h"
#include "containers/treiber.h"

namespace dwcas::test {

class TwoBitTop {
 public:
  TwoBitTop(Arena& arena, Ref /*highest*/) : word_(arena.header<Atomic<uint64_t>>()) {}

  [[nodiscard]] Counted load() const {
    const uint64_t packed = word_->load();
    return {packed / 4, packed % 4};
  }

  bool replace(Counted seen, uint64_t word) {
    uint64_t expected = seen.word * 4 + seen.count;
    return word_->compare_exchange_strong(expected, word * 4 + (seen.count + 1) % 4);
  }

 private:
  Atomic<uint64_t>* word_;
};

// On this machine, a recycled node's link starts counting again.
struct Forgetful : Checked {
  struct AtomicPair : Checked::AtomicPair {
    void overwrite(arch::Pair desired) { Checked::AtomicPair::overwrite({desired.low, 0}); }
  };
};

struct NeverClosed {
  static void close(Caller& /*caller*/) { fail("this subject cannot be closed"); }
};

// Swings `tail` first, and links afterwards.
class TailFirstQueue : public NeverClosed {
 public:
  TailFirstQueue(Arena& arena, uint32_t capacity)
      : pool_(arena, capacity),
        room_(arena, capacity, 1),
        head_(arena.header<Atomic<Ref>>()),
        tail_(arena.header<Atomic<Ref>>()) {}

  Status push(Caller& caller, Item item) {
    Ref node = 0;
    if (acquire_within(room_, pool_, caller, node) != Status::kOk) return Status::kFull;
    pool_[node].hold(item);
    pool_[node].link.store(node);
    const Ref last = tail_->exchange(node);
    Ref link = last == 0 ? 0 : pool_[last].link.load();
    if (last == 0 || !pool_[last].link.compare_exchange_strong(link, node)) head_->store(node);
    return Status::kOk;
  }

  Status pop(Caller& caller, Item& item, Wanted /*wanted*/) {
    for (Ref node = head_->load(); node != 0; node = head_->load()) {
      Ref next = pool_[node].link.load();
      if (Ref seen = node; !head_->compare_exchange_strong(seen, next == node ? 0 : next)) continue;
      if (next == node && !pool_[node].link.compare_exchange_strong(next, 0)) {
        head_->store(next);
      } else if (next == node) {
        tail_->compare_exchange_strong(next, 0);
      }
      item = pool_[node].item();
      release_within(room_, pool_, caller, node);
      return Status::kOk;
    }
    return Status::kEmpty;
  }

 private:
  struct Node : ItemNode<Checked> {
    Atomic<Ref> link;
  };

  Pool<Checked, Node> pool_;
  Budget<Checked> room_;
  Atomic<Ref>* head_;
  Atomic<Ref>* tail_;
};

// Decides that it is empty from a `head` that it read before `tail` and never looks at again.
struct UncheckedHeadQueue : DualQueue<Checked> {
  using DualQueue::DualQueue;

  Status reserve(DualCaller& caller, Reservation& reservation) {
    auto& nodes = this->ReservationQueue::nodes_;
    auto& ends = this->ReservationQueue::ends_;
    const Counted head = ends.head->load();
    const auto last = ends.find_last(nodes.pool);
    if (last.tail.ref() == head.ref()) {
      Ref node = 0;
      if (nodes.prepare_request(caller, node) != Status::kOk) return Status::kTooManyWaiters;
      reservation = head.ref();
      if (ends.try_append(nodes.pool, last, node, Reservations<Checked>::request_flags(caller))) {
        return Status::kOk;
      }
      nodes.end_request(caller, node);
    }
    return DualQueue::reserve(caller, reservation);
  }
};

// For queues that keep only the bits of a scripted item.
inline Item restored(uint64_t bits) {
  return {bits, kFirstPayloadTag + static_cast<uint32_t>(bits % 2)};
}

// Claims a cell and then fills it. It is linearizable because the other end waits in between.
class TicketRing : public NeverClosed {
 public:
  TicketRing(Arena& arena, uint32_t capacity)
      : cells_(arena.array<Cell>(capacity)),
        ends_(arena.array<Atomic<uint64_t>>(2)),
        capacity_(capacity) {}

  Status push(Caller& /*caller*/, Item item) {
    uint64_t ticket = 0;
    do {
      ticket = ends_[1].load();
      if (ticket == ends_[0].load() + capacity_) return Status::kFull;
    } while (!ends_[1].compare_exchange_strong(ticket, ticket + 1));
    take_turn(ticket, 0, item.bits);
    return Status::kOk;
  }

  Status pop(Caller& /*caller*/, Item& item, Wanted /*wanted*/) {
    uint64_t ticket = 0;
    do {
      ticket = ends_[0].load();
      if (ticket == ends_[1].load()) return Status::kEmpty;
    } while (!ends_[0].compare_exchange_strong(ticket, ticket + 1));
    item = restored(take_turn(ticket, 1, 0));
    return Status::kOk;
  }

 private:
  struct Cell {
    Atomic<uint64_t> turn;
    Atomic<uint64_t> value;
  };

  uint64_t take_turn(uint64_t ticket, uint64_t side, uint64_t value) {
    Cell& cell = cells_[ticket % capacity_];
    while (cell.turn.load() != ticket / capacity_ * 2 + side) {
    }
    const uint64_t old = cell.value.exchange(value);
    cell.turn.fetch_add(1);
    return old;
  }

  Cell* cells_;
  Atomic<uint64_t>* ends_;
  uint32_t capacity_;
};

// The array queue of Maurice Herlihy and Jeannette Wing, with an empty answer. That answer is right
// only after a scan during which no push began. Cells are single-use; `held_` is there only so that
// the queue has the capacity that the model expects.
template <bool kRescans>
class HerlihyWingQueue : public NeverClosed {
 public:
  HerlihyWingQueue(Arena& arena, uint32_t capacity)
      : cells_(arena.array<Atomic<uint64_t>>(kCells)),
        used_(arena.header<Atomic<uint32_t>>()),
        capacity_(capacity) {}

  Status push(Caller& /*caller*/, Item item) {
    if (held_ == capacity_) return Status::kFull;
    ++held_;
    const uint32_t index = used_->fetch_add(1);
    require(index < kCells, "out of cells");
    cells_[index].store(item.bits);
    return Status::kOk;
  }

  Status pop(Caller& /*caller*/, Item& item, Wanted /*wanted*/) {
    for (uint32_t bound = used_->load();;) {
      for (uint32_t index = 0; index < bound; ++index) {
        item = restored(cells_[index].exchange(0));
        if (item.bits == 0) continue;
        --held_;
        return Status::kOk;
      }
      const uint32_t scanned = std::exchange(bound, used_->load());
      if (!kRescans || bound == scanned) return Status::kEmpty;
    }
  }

 private:
  static constexpr uint32_t kCells = 32;

  Atomic<uint64_t>* cells_;
  Atomic<uint32_t>* used_;
  uint32_t capacity_;
  uint32_t held_ = 0;
};

}  // namespace dwcas::test
