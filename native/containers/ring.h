// A bounded first-in, first-out ring: the default queue.
//
// Use it unless the queue must be unbounded or waiters must be served in order. It costs 16 bytes a
// cell, and every operation is lock-free. Its core, of a value and its lap in one cell and ends
// that are only hints, matches NBLFQ by Alexandre Denis and Charles Goedefroit (2025). Arm's
// p64_lfring pushed with one 128-bit swap before that.
//
// A position is a cell on some lap. The invariant: positions are filled in order and emptied in
// order, each exactly once, by one compare-and-swap on its cell. So the cells alone say where the
// ends are, and unlike in a ticket ring no thread can claim a cell and then stall.
//
//   cell        0         1         2         3         4
//           +---------+---------+---------+---------+---------+
//   value   |    e    |    -    |    -    |    c    |    d    |
//   stamp   | lap 8   | lap 8   | lap 8   | lap 7   | lap 7   |
//           | filled  | empty   | empty   | filled  | filled  |
//           +---------+---------+---------+---------+---------+
//                       ^ tail    ^ hint    ^ head
//
// A push fills the first position that is empty on its own lap. A pop empties the first that is
// filled, which moves that cell on to the next lap. The ring is full when the tail's cell is still
// filled from the lap before. Closing sets a bit in the tail's cell, which pops carry forward.
//
//   stamp = lap | closed | filled | the value's tag       No stamp recurs. Zero is empty on lap 0.
//
// Each end has a shared hint, and each thread a private bookmark. Either names a position at or
// before that end, from which a search goes forward. Above, the head's hint is one cell behind.
//
// An empty cell's value is 0, or else a receipt that its last pop left there; see leases.h.
//
// Cells get their memory as the first lap reaches them. No search goes past the tail, so it is
// enough that a cell is filled only once the one after it has memory.
#pragma once

#include <algorithm>
#include <bit>
#include <type_traits>

#include "base/assert.h"
#include "containers/item.h"

namespace dwcas {

// The position after the one that a thread last used, at one end of a ring. A step within a lap
// changes only `index`.
struct Bookmark {
  uint64_t stamp = 0;         // Of an empty cell on this lap.
  uint64_t moved_offset = 0;  // Wraps around.
  uint32_t index = 0;         // The capacity, once the lap is used up.
  uint32_t end = 0;  // How far the fast path may go: 0 unless the thread has the end to itself.

  // How many items the thread has moved at this end.
  [[nodiscard]] uint64_t moved() const { return moved_offset + index; }
};

struct RingCaller : Caller {
  Bookmark pushed{};
  Bookmark popped{};
};

struct NoReceipts {};

template <class M>
class Ring {
 public:
  using OwnCaller = RingCaller;

  // `first_lap` lets tests start where a long-lived ring would be. `first_cells` have memory from
  // the start, and must be at least two.
  Ring(Arena& arena, uint32_t capacity, uint64_t first_lap = 0, uint32_t first_cells = 256)
      : cells_(arena.growing_array<Cell>(capacity + kPrefetchCells)),
        head_(arena.header<Hint>()),
        tail_(arena.header<Hint>()),
        capacity_(capacity),
        index_bits_(static_cast<uint32_t>(std::bit_width(capacity - 1))),
        first_cells_(first_lap == 0 ? std::min(first_cells, capacity) : capacity),
        added_cells_(arena.header<Count>()),
        backing_(arena.backing()) {
    arena.commit(cells_, first_cells_ * sizeof(Cell));
    if (first_lap == 0 || !arena.backed()) return;
    for (uint32_t i = 0; i < capacity; ++i) cells_[i].overwrite({0, empty_stamp(first_lap)});
    publish(*head_, {first_lap, 0});
    publish(*tail_, {first_lap, 0});
  }

  // The head, as it stood at one instant.
  struct Front {
    Item item;
    uint64_t stamp;
    uint32_t index;
  };

  // `on_receipt(receipt)` is called before a receipt is overwritten.
  template <class OnReceipt = NoReceipts>
  DWCAS_ALWAYS_INLINE Status push(RingCaller& caller, Item item, OnReceipt on_receipt = {}) {
    const bool pushed = push_uncontended(caller, 1, [&](size_t /*index*/) { return item; }) != 0;
    return pushed ? Status::kOk : seek_and_push(caller.pushed, item, on_receipt);
  }

  DWCAS_ALWAYS_INLINE Status pop(RingCaller& caller, Item& item, Wanted wanted) {
    const auto receive = [&](size_t /*index*/, Item taken) { item = taken; };
    if (pop_uncontended(caller, 1, wanted, receive) != 0) return Status::kOk;
    const Popped popped = seek_and_pop(caller.popped, wanted);
    item = {popped.bits, popped.tag};
    return popped.status;
  }

  // The first step of a two-step pop: reads the head into `front`, and takes nothing. Returns kOk,
  // kEmpty, kClosed or kUnwanted.
  DWCAS_ALWAYS_INLINE Status find_front(Bookmark& mark, Wanted wanted, Front& front) {
    for (Position at = marked(mark);;) {
      const uint64_t stamp = seek<laps_popped>(at, *head_);
      mark.end = at == marked(mark) ? capacity_ : 0;
      // Linearization point of the refusals: the load.
      if ((stamp & kFilled) == 0) return (stamp & kClosed) != 0 ? Status::kClosed : Status::kEmpty;
      const Cell& cell = cells_[at.index];
      front = {{cell.load_low(), static_cast<uint32_t>(stamp & kTagMask)}, stamp, at.index};
      if (wanted.accepts(front.item)) return Status::kOk;
      if (cell.load_high() == stamp) return Status::kUnwanted;
    }
  }

  // The second step of a two-step pop: empties the cell and leaves `receipt` in it. False if
  // another thread took the item first.
  DWCAS_ALWAYS_INLINE bool try_take(Bookmark& mark, const Front& front, uint64_t receipt) {
    DWCAS_ASSERT((front.stamp & kFilled) != 0, "only a filled cell is taken");
    arch::Pair seen{front.item.bits, front.stamp};
    // Linearization point.
    if (!cells_[front.index].compare_exchange(seen, {receipt, emptied(front)})) return false;
    move_past({laps_popped(front.stamp), front.index}, *head_, mark);
    return true;
  }

  // Removes a receipt, so that the next push need not confirm it. This is the one write that leaves
  // a stamp as it was.
  void clear_receipt(const Front& front, uint64_t receipt) {
    arch::Pair seen{receipt, emptied(front)};
    cells_[front.index].compare_exchange(seen, {0, seen.high});
  }

  // The receipt in a cell, or 0 if it has none.
  [[nodiscard]] uint64_t receipt_at(uint32_t index) const {
    const arch::Pair cell = cells_[index].load();
    return (cell.high & kFilled) == 0 ? cell.low : 0;
  }

  // How many items were pushed before this one.
  [[nodiscard]] uint64_t serial_of(const Front& front) const {
    return laps_popped(front.stamp) * capacity_ + front.index;
  }

  // The fast path of a push. A thread that has the tail to itself knows each cell and its stamp,
  // and goes straight to the swap. Pushes up to `most` items, one swap each, and returns how many.
  // Fewer means only that the fast path has ended, not that the ring is full.
  template <class ItemAt>
  DWCAS_ALWAYS_INLINE size_t push_uncontended(RingCaller& caller, size_t most, ItemAt item_at) {
    return run_uncontended(tail_, caller.pushed, most,
                           [&](Cell& cell, uint64_t empty, size_t index) {
                             return try_fill(cell, empty, item_at(index));
                           });
  }

  // The fast path of a pop, for a thread that has the head to itself. Pops up to `most` items, one
  // swap each, and returns how many. Fewer does not mean that the ring is empty.
  template <class Tags, class Receive>
  DWCAS_ALWAYS_INLINE size_t pop_uncontended(RingCaller& caller, size_t most, Tags wanted,
                                             Receive receive) {
    return run_uncontended(
        head_, caller.popped, most, [&](Cell& cell, uint64_t empty, size_t index) {
          const arch::Pair seen = cell.peek();
          // Any other lap or state makes this too large for a tag.
          const uint64_t tag = seen.high - (empty + kFilled);
          const Item item{seen.low, static_cast<uint32_t>(tag)};
          const bool taken =
              tag <= kTagMask && wanted.accepts(item) && try_empty(cell, empty, seen);
          if (taken) receive(index, item);
          return taken;
        });
  }

  void close(RingCaller& caller) {
    for (Position at = marked(caller.pushed);;) {
      const uint64_t stamp = seek_tail(at);
      arch::Pair seen{cells_[at.index].load_low(), stamp};
      // Linearization point.
      if (cells_[at.index].compare_exchange(seen, {seen.low, stamp | kClosed})) return;
    }
  }

  bool closed(RingCaller& caller) { return (tail_stamp(caller) & kClosed) != 0; }

  bool has_room(const RingCaller& caller, uint32_t places) {
    if (places > 1) return size(caller) + places <= capacity_;
    const Bookmark& mark = caller.pushed;
    if (mark.index < mark.end && cells_[mark.index].load_high() == mark.stamp) return true;
    return (tail_stamp(caller) & kFilled) == 0;
  }

  // Exact at rest, when an end is never more than a lap's steps away. Wait-free.
  uint64_t size(const RingCaller& caller) {
    Position head = marked(caller.popped);
    Position tail = marked(caller.pushed);
    seek<laps_popped>(head, *head_, capacity_);
    seek<laps_pushed>(tail, *tail_, capacity_);
    if (tail < head) return 0;
    if (Position{head.lap + 1, head.index} < tail) return capacity_;
    return (tail.lap - head.lap) * capacity_ + tail.index - head.index;
  }

  // Whether `visit(item)` is true of every cell in use. An empty one has tag 0, and one that
  // changes meanwhile may be garbled.
  template <class Visit>
  bool all_items(Visit visit) const {
    const uint32_t cells = first_cells_ + added_cells_->load();
    for (uint32_t index = 0; index < cells; ++index) {
      const uint64_t stamp = cells_[index].load_high();
      const uint32_t tag = (stamp & kFilled) == 0 ? 0 : stamp & kTagMask;
      if (!visit(Item{cells_[index].load_low(), tag})) return false;
    }
    return true;
  }

  // How many items the caller has pushed and popped.
  static uint64_t moved_by(const RingCaller& caller) {
    return caller.pushed.moved() + caller.popped.moved();
  }

 private:
  using Cell = typename M::AtomicPair;  // The value, and in the high half the stamp.
  using Hint = typename M::template Atomic<uint64_t>;
  using Count = typename M::template Atomic<uint32_t>;

  static constexpr uint64_t kTagMask = (uint64_t{1} << kTagBits) - 1;
  static constexpr uint64_t kFilled = uint64_t{1} << kTagBits;
  static constexpr uint64_t kClosed = kFilled << 1;
  static constexpr unsigned kLapShift = kTagBits + 2;

  static constexpr uint32_t kStaleHint = 1;
  static constexpr uint32_t kCellsPerHint = 16;
  static constexpr uint32_t kPrefetchCells = 20;
  static constexpr uint32_t kMostCellsAdded = 4096;

  struct Position {
    uint64_t lap;
    uint32_t index;

    friend bool operator==(const Position&, const Position&) = default;
    friend bool operator<(Position a, Position b) {
      return a.lap != b.lap ? a.lap < b.lap : a.index < b.index;
    }
  };

  // Small enough to be returned in registers.
  struct Popped {
    uint64_t bits;
    uint32_t tag;
    Status status;
  };

  static uint64_t empty_stamp(uint64_t lap) { return lap << kLapShift; }
  static uint64_t emptied(const Front& front) {
    return front.stamp - kFilled - front.item.tag + empty_stamp(1);
  }
  static uint64_t laps_popped(uint64_t stamp) { return stamp >> kLapShift; }
  static uint64_t laps_pushed(uint64_t stamp) {
    return laps_popped(stamp) + ((stamp & kFilled) != 0 ? 1 : 0);
  }

  [[nodiscard]] Position wrapped(Position at) const {
    return at.index == capacity_ ? Position{at.lap + 1, 0} : at;
  }

  [[nodiscard]] Position next(Position at) const { return wrapped({at.lap, at.index + 1}); }

  [[nodiscard]] Position marked(const Bookmark& mark) const {
    return wrapped({laps_popped(mark.stamp), mark.index});
  }

  // Acquire, paired with the release in publish(): a thread that starts from a hint sees every
  // earlier position as used. Nothing else rests on a hint, which may be arbitrarily old.
  [[nodiscard]] Position read(const Hint& hint) const {
    const uint64_t packed = hint.load(std::memory_order_acquire);
    const uint64_t lap = packed >> index_bits_;
    return {lap, static_cast<uint32_t>(packed - (lap << index_bits_))};
  }

  void publish(Hint& hint, Position at) const {
    hint.store(at.lap << index_bits_ | at.index, std::memory_order_release);
  }

  template <class OnReceipt>
  DWCAS_NEVER_INLINE Status seek_and_push(Bookmark& mark, Item item,
                                          [[maybe_unused]] OnReceipt on_receipt) {
    uint32_t losses = 0;
    for (Position at = marked(mark);; M::back_off(losses++)) {
      const uint64_t stamp = seek_tail(at);
      mark.end = 0;
      // Linearization point of both refusals: the load.
      if ((stamp & kClosed) != 0) return Status::kClosed;
      if ((stamp & kFilled) != 0) return Status::kFull;
      const uint32_t limit =
          at.lap == 0 && first_cells_ != capacity_ ? commit_past(at.index) : capacity_;
      if (limit == 0) return Status::kOutOfMemory;
      if (at == marked(mark)) mark.end = limit;
      Cell& cell = cells_[at.index];
      uint64_t receipt = 0;
      if constexpr (!std::is_same_v<OnReceipt, NoReceipts>) {
        receipt = cell.load_low();
        if (cell.load_high() != stamp) continue;  // What was read may be an item, not a receipt.
        if (receipt != 0) on_receipt(receipt);
      }
      if (!try_fill(cell, stamp, item, receipt)) continue;
      move_past(at, *tail_, mark);
      return Status::kOk;
    }
  }

  // Gives memory to the cell after `index`, and some more. Returns the first cell that may not yet
  // be filled, or 0 if the system has no memory.
  uint32_t commit_past(uint32_t index) {
    for (uint32_t added = added_cells_->load();;) {
      const uint32_t cells = first_cells_ + added;
      if (cells == capacity_) return capacity_;
      if (index + 1 < cells) return cells - 1;
      const uint32_t more = std::min({cells, kMostCellsAdded, capacity_ - cells});
      if (!backing_->commit(cells_ + cells, more * sizeof(Cell))) return 0;
      if (added_cells_->compare_exchange_strong(added, added + more)) added += more;
    }
  }

  DWCAS_NEVER_INLINE Popped seek_and_pop(Bookmark& mark, Wanted wanted) {
    for (uint32_t losses = 0;; M::back_off(losses++)) {
      Front front{};
      const Status status = find_front(mark, wanted, front);
      if (status != Status::kOk || try_take(mark, front, 0)) {
        return {front.item.bits, front.item.tag, status};
      }
    }
  }

  // A swap waits for the stores before it, and each cache line that they touch adds to the wait. So
  // this writes only the bookmark, and leaves the hint a few cells behind. The pointer to the hint
  // comes by reference, or holding it across the swap would spill a register.
  template <class Step>
  DWCAS_ALWAYS_INLINE size_t run_uncontended(Hint* const& hint, Bookmark& mark, size_t most,
                                             Step step) {
    uint32_t index = mark.index;
    size_t done = 0;
    for (; done < most && index < mark.end; ++done, ++index) {
      Cell& cell = cells_[index];
      if (!step(cell, mark.stamp, done)) break;
      prefetch_beyond(cell);
    }
    if (done == 0) return 0;
    testing::note(testing::Path::kRingShortCut);
    mark.index = index;
    if (index % kCellsPerHint < done) [[unlikely]] {
      publish(*hint, marked(mark));
    }
    return done;
  }

  // Fills a cell whose stamp is `empty`. Every earlier position must have been filled. The swap is
  // the linearization point.
  DWCAS_ALWAYS_INLINE static bool try_fill(Cell& cell, uint64_t empty, Item item,
                                           uint64_t receipt = 0) {
    DWCAS_ASSERT(item.tag <= kTagMask, "a tag fits in the stamp");
    DWCAS_ASSERT(empty % empty_stamp(1) == 0, "only an empty, open cell is filled");
    arch::Pair expected{receipt, empty};
    return cell.compare_exchange(expected, {item.bits, empty + kFilled + item.tag});
  }

  // Empties a cell that holds `seen`, and whose stamp without that item is `empty`. Every earlier
  // position must have been emptied. The swap is the linearization point.
  DWCAS_ALWAYS_INLINE static bool try_empty(Cell& cell, uint64_t empty, arch::Pair seen) {
    return cell.compare_exchange(seen, {0, empty + empty_stamp(1)});
  }

  void move_past(Position used, Hint& hint, Bookmark& mark) const {
    const Position to = next(used);
    prefetch_beyond(cells_[used.index]);
    mark = {empty_stamp(to.lap), mark.moved() + 1 - to.index, to.index, mark.end};
    publish(hint, to);
  }

  // The other end wrote the coming cells last. Fetching them early hides the trip between cores,
  // which otherwise costs more than the rest of the operation. Spare cells follow the last.
  DWCAS_ALWAYS_INLINE static void prefetch_beyond(const Cell& cell) {
    arch::prefetch_for_write(&cell + kPrefetchCells);
  }

  // Moves `at` to the first position that one end has not used, and returns that cell's stamp.
  template <uint64_t (*LapsUsed)(uint64_t)>
  uint64_t seek(Position& at, Hint& hint, uint64_t most_steps = UINT64_MAX) {
    at = std::max(at, read(hint));
    for (uint64_t steps = 0;; ++steps) {
      DWCAS_ASSERT(at.index < capacity_, "hints and bookmarks name cells of the ring");
      const uint64_t stamp = cells_[at.index].load_high();
      const uint64_t used = LapsUsed(stamp);
      if (used <= at.lap || steps == most_steps) {
        // Repair a stale hint even if the operation then fails, or every poll would walk again.
        if (steps > kStaleHint) publish(hint, at);
        return stamp;
      }
      at = next({used - 1, at.index});  // Whole laps are skipped, not walked.
    }
  }

  uint64_t seek_tail(Position& at) { return seek<laps_pushed>(at, *tail_); }

  uint64_t tail_stamp(const RingCaller& caller) {
    Position at = marked(caller.pushed);
    return seek_tail(at);
  }

  Cell* cells_;
  Hint* head_;
  Hint* tail_;
  uint32_t capacity_;
  uint32_t index_bits_;
  uint32_t first_cells_;
  Count* added_cells_;  // How many more than `first_cells_` have memory.
  Backing* backing_;
};

}  // namespace dwcas
