// The elimination-backoff stack of Danny Hendler, Nir Shavit and Lena Yerushalmi (2004). A push and
// a pop that both lose a race on `top` try to meet and pass the item directly.
//
// Each thread has a mailbox, which is in one of four states:
//
//   idle         no flag
//   kOffering    its thread is pushing, and the word holds the node
//   kAsking      its thread is popping, and `tags` and `longest` say what it wants
//   kDelivered   a push has answered kAsking, and the word holds the node
//
// A thread posts its request, and learns of a possible partner from a random cell. The invariant: a
// request ends by exactly one swap, either its owner's withdrawal or a partner's match. A thread
// withdraws its own request before it matches another, so it never has two partners. The mailbox is
// a counted word that holds the node itself, so a stale match cannot succeed.
//
// Use it when many cores push and pop at once; with few it only adds a pause to each lost race.
// Every operation is lock-free.
#pragma once

#include <algorithm>

#include "base/assert.h"
#include "containers/treiber.h"

namespace dwcas {

template <class M>
class EliminationStack : public TreiberStack<M> {
  using Base = TreiberStack<M>;

 public:
  // Private to one thread. Zero is the narrowest width and the shortest pause.
  struct Tuning {
    uint32_t width_log;
    uint32_t pause_log;
    uint32_t random;
    uint64_t eliminations;
  };

  EliminationStack(Arena& arena, uint32_t capacity)
      : Base(arena, capacity),
        cells_(arena.array<Cell>(size_t{1} << kMaxWidthLog)),
        mailboxes_(arena),
        tunings_(arena) {}

  // Each partner first sees the stack open and not full. The later of those two instants falls
  // within both calls, and is the linearization point of the push and, straight after it, the pop.
  Status push(Caller& caller, Item item) {
    return this->push_with(caller, item, [&](Ref node, uint32_t /*losses*/) {
      return this->accepts() && try_eliminate(caller, kOffering | node) != 0;
    });
  }

  Status pop(Caller& caller, Item& item, Wanted wanted) {
    return this->pop_with(caller, item, wanted, [&](uint32_t /*losses*/) -> Ref {
      if (!this->accepts()) return 0;
      mailboxes_[caller.id].tags.set(wanted.tags);
      mailboxes_[caller.id].longest.set(wanted.longest);
      return try_eliminate(caller, kAsking);
    });
  }

  [[nodiscard]] const Tuning& tuning(const Caller& caller) const { return tunings_[caller.id]; }

 private:
  // The states of a mailbox. With none of these flags it is idle.
  static constexpr uint64_t kOffering = uint64_t{1} << 32;
  static constexpr uint64_t kAsking = uint64_t{1} << 33;
  static constexpr uint64_t kDelivered = uint64_t{1} << 34;

  static constexpr uint32_t kMaxWidthLog = 4;
  static constexpr uint32_t kMaxPauseLog = 5;

  struct alignas(arch::kFalseSharingRange) Cell {
    typename M::template Atomic<uint32_t> thread;  // The last visitor's id plus one.
  };

  struct Mailbox {
    CountedWord<M> word;
    // What its thread wants, while it is asking.
    Field<M, uint32_t> tags;
    Field<M, uint32_t> longest;
  };

  // Whether thread `asker` wants the offered item. This may read a later request or a later life of
  // the node, but then the swap that would match them fails.
  [[nodiscard]] bool wants_offer(uint32_t asker, Counted offer) const {
    const Wanted wanted{mailboxes_[asker].tags.get(), mailboxes_[asker].longest.get()};
    return wanted.accepts(this->pool_[offer.ref()].item());
  }

  // Posts `request` and tries to match it. Returns the node that passed from push to pop, or 0.
  Ref try_eliminate(const Caller& caller, uint64_t request) {
    Tuning& tuning = tunings_[caller.id];
    CountedWord<M>& mailbox = mailboxes_[caller.id].word;
    const Counted posted = mailbox.load().then(request);
    mailbox.reset(request);
    const uint32_t visitor = cells_[pick_cell(caller, tuning)].thread.exchange(caller.id + 1);
    const Counted theirs = visitor == 0 ? Counted{} : mailboxes_[visitor - 1].word.load();
    const bool pushing = posted.has(kOffering);
    const bool opposite = pushing ? theirs.has(kAsking) && wants_offer(visitor - 1, posted)
                                  : theirs.has(kOffering) && wants_offer(caller.id, theirs);
    if (!opposite) {
      for (uint32_t i = 0; i < 1U << tuning.pause_log; ++i) M::pause();
    }

    Ref node = 0;
    if (!mailbox.replace(posted, 0)) {  // The withdrawal fails only if someone has matched us.
      node = pushing ? posted.ref() : mailbox.load().ref();
      DWCAS_ASSERT(node != 0, "a matched pop has been delivered a node");
    } else if (opposite) {
      if (mailboxes_[visitor - 1].word.replace(theirs, pushing ? kDelivered | posted.ref() : 0)) {
        node = pushing ? posted.ref() : theirs.ref();
      }
    }
    adapt(tuning, node != 0, opposite);
    return node;
  }

  static uint32_t pick_cell(const Caller& caller, Tuning& tuning) {
    tuning.random = tuning.random * 1664525 + 1013904223 + 2 * caller.id;
    return (tuning.random >> 16) & ((1U << tuning.width_log) - 1);
  }

  // Losing a partner to a rival means contention, so the thread uses more cells. Finding no partner
  // means the opposite, so it uses fewer and waits longer.
  static void adapt(Tuning& tuning, bool met, bool saw_partner) {
    if (met) {
      testing::note(testing::Path::kElimination);
      ++tuning.eliminations;
      if (tuning.pause_log > 0) --tuning.pause_log;
    } else if (saw_partner) {
      tuning.width_log = std::min(tuning.width_log + 1, kMaxWidthLog);
    } else {
      if (tuning.width_log > 0) --tuning.width_log;
      tuning.pause_log = std::min(tuning.pause_log + 1, kMaxPauseLog);
    }
  }

  Cell* cells_;
  PerThread<Mailbox> mailboxes_;
  PerThread<Tuning> tunings_;
};

}  // namespace dwcas
