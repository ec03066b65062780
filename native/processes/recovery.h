// What a structure in a shared file must provide, so that others can go on after a process dies.
#pragma once

#include <concepts>

#include "memory/caller.h"
#include "memory/sweep.h"

namespace dwcas {

// The members of Recovery, on a structure itself. All four are required, even those that have
// nothing to do, so that a misspelled or mistyped one cannot silently turn recovery off.
template <class Structure>
concept Recoverable = requires(Structure& structure, const Caller& caller, Caller& sweeper,
                               uint32_t id, Sweep& sweep) {
  { structure.reap(caller, id) } -> std::same_as<void>;
  { structure.drop_stalled_waiters(caller) } -> std::same_as<void>;
  { structure.sweep(sweeper, sweep) } -> std::same_as<bool>;
  { structure.wake_all(caller) } -> std::same_as<void>;
};

// A Recoverable structure with its type erased. No function may rely on being finished, since the
// process that runs it can die too.
class Recovery {
 public:
  // Places the structure in the file. It is called once to measure, and once more with memory.
  virtual void carve(Arena& arena) = 0;

  // Frees what a thread that has gone had on record, and wakes all waiters. Other threads go on
  // using the structure meanwhile.
  virtual void reap(const Caller& caller, uint32_t id) = 0;

  // Called every so often, so that a waiter whose process is stopped holds up nobody behind it.
  virtual void drop_stalled_waiters(const Caller& caller) = 0;

  // Rebuilds free lists and counts; see memory/sweep.h. False if it changed nothing.
  virtual bool sweep(Caller& caller, Sweep& sweep) = 0;

  // Called after a sweep, which may have freed room that threads are waiting for.
  virtual void wake_all(const Caller& caller) = 0;

 protected:
  ~Recovery() = default;
};

}  // namespace dwcas
