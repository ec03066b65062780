// A table in shared memory that says which worker has each task. The table, and not the task queue,
// decides whether a task runs: a message in a queue cannot be taken back, but a slot can be cancelled.
//
// Each task that has been sent has a slot, whose state is one 32-bit word:
//
//   Queued ------------------------------> Started       A worker swaps the word. It claims a task
//     |  \                                 ^  |          only to wait for an input that comes by
//     |   +----------> Claimed -----------+   |          its port.
//     |                   |                   |
//     +-----------> Cancelled <---------------+          The pool swaps the word.
//
//   Queued = the task's id     Claimed = -2w - 1     Started = -2w     Cancelled = 0
//
// Here w is the worker's id. A finished task leaves its word as it is, until the slot is reused
// under a new id. A message is stale if its id is no longer its slot's word, and workers drop it.
//
// A worker keeps its lease on the message until after its swap. If it dies before the swap, another
// worker gets the message and the task has lost nothing. If it dies after, the message is stale when
// it is delivered again, and the pool finds the task here under the dead worker's id.
import { assert, CHECKS } from '../assert.js';

export const SLOTS = 2 ** 14;

export const enum SlotState {
  Queued,
  Claimed,
  Started,
  Cancelled,
}

//   id = generation | slot | one bit for `cameToIdlePool`       The generation is never 0.
const ONE_GENERATION = 2 * SLOTS;
// V8 may have to allocate a larger integer.
const ID_LIMIT = 2 ** 30;

export function slotOf(id: number): number {
  return (id >> 1) & (SLOTS - 1);
}

/** Whether the pool had no other task when it accepted the task with this id. */
export function cameToIdlePool(id: number): boolean {
  return (id & 1) === 1;
}

/** The id that a slot has before its first use, to pass to {@link nextId}. */
export function unusedId(slot: number): number {
  return 2 * slot;
}

/** The id that follows `last` in its slot. Ids wrap round, long after a stale message has gone. */
export function nextId(last: number, poolWasIdle: boolean): number {
  const id = (last & ~1) + ONE_GENERATION;
  return (id < ID_LIMIT ? id : id - ID_LIMIT + ONE_GENERATION) | (poolWasIdle ? 1 : 0);
}

export const claimedBy = (workerId: number): number => -2 * workerId - 1;
export const startedBy = (workerId: number): number => -2 * workerId;

export function stateOf(word: number): SlotState {
  if (word >= 0) return word === 0 ? SlotState.Cancelled : SlotState.Queued;
  return (word & 1) === 1 ? SlotState.Claimed : SlotState.Started;
}

/** The id of the worker that has claimed or started the task, if one has. */
export function ownerOf(word: number): number | undefined {
  return word < 0 ? -word >> 1 : undefined;
}

function checkAdvance(id: number, from: number, to: number): void {
  assert(stateOf(from) < stateOf(to), 'a slot only moves forward');
  assert(
    from === id || ownerOf(from) === ownerOf(to),
    'only the worker that claimed a task starts it',
  );
}

/** A slot has 16 bytes: its word, and a number that is the task's input and then its result. */
export class TaskTable {
  private readonly words: Int32Array;
  private readonly numbers: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer(16 * SLOTS)) {
    this.words = new Int32Array(buffer);
    this.numbers = new Float64Array(buffer);
  }

  /** Makes the slot Queued. The store is not atomic: the push of the task's message publishes it. */
  open(id: number): void {
    this.words[4 * slotOf(id)] = id;
  }

  /** The word in the slot of `id`. It may by now belong to a later task. */
  read(id: number): number {
    return Atomics.load(this.words, 4 * slotOf(id));
  }

  /** Swaps the word `from` for `to`. False if another thread has changed it first. */
  advance(id: number, from: number, to: number): boolean {
    if (CHECKS) checkAdvance(id, from, to);
    return Atomics.compareExchange(this.words, 4 * slotOf(id), from, to) === from;
  }

  /** False if a worker already has the task. */
  cancelIfQueued(id: number): boolean {
    return this.advance(id, id, 0);
  }

  /** Cancels the task in any state, and returns the word that it had. */
  cancel(id: number): number {
    return Atomics.exchange(this.words, 4 * slotOf(id), 0);
  }

  number(id: number): number {
    return this.numbers[2 * slotOf(id) + 1];
  }

  setNumber(id: number, value: number): void {
    this.numbers[2 * slotOf(id) + 1] = value;
  }
}
