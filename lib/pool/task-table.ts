// Shared memory that says who has each task. It, and not the queue, decides whether a task runs.
//
// Each task in the queue or in a worker has a slot, with one word:
//
//   id  ->  taken by w  ->  started by w       A worker's swaps. Only cargo needs the middle one.
//   any ->  0                                  The pool cancels it.
//
// A worker keeps its lease on the ticket until after the swap. So if it dies before, another worker
// gets the ticket and the task has lost nothing. If it dies after, the ticket that comes again is
// stale, and the pool finds the task here under the dead worker's number.

export const SLOTS = 2 ** 14;

// From the top, an id is the number of its slot's use, the slot, and a bit for `isLone`.
const ONE_GENERATION = 2 * SLOTS;
// Larger integers are not small to V8.
const ID_LIMIT = 2 ** 30;

export function slotOf(id: number): number {
  return (id >> 1) & (SLOTS - 1);
}

/** Whether the pool had no other task when this one came. */
export function cameToIdlePool(id: number): boolean {
  return (id & 1) === 1;
}

/** The id that follows `last` in its slot. A stale ticket is long gone when its id comes round. */
export function nextId(last: number, poolWasIdle: boolean): number {
  const id = (last & ~1) + ONE_GENERATION;
  return (id < ID_LIMIT ? id : id - ID_LIMIT + ONE_GENERATION) | (poolWasIdle ? 1 : 0);
}

export const claimedBy = (workerId: number): number => -2 * workerId - 1;
export const startedBy = (workerId: number): number => -2 * workerId;
/** The serial number in a negative word. */
export const ownerOf = (word: number): number => -word >> 1;

/** A slot has 16 bytes: its word, and a number that is the task's input and then its result. */
export class TaskTable {
  private readonly words: Int32Array;
  private readonly numbers: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer(16 * SLOTS)) {
    this.words = new Int32Array(buffer);
    this.numbers = new Float64Array(buffer);
  }

  /** Not atomic: the push of the ticket publishes it. */
  open(id: number): void {
    this.words[4 * slotOf(id)] = id;
  }

  read(id: number): number {
    return Atomics.load(this.words, 4 * slotOf(id));
  }

  advance(id: number, from: number, to: number): boolean {
    return Atomics.compareExchange(this.words, 4 * slotOf(id), from, to) === from;
  }

  /** Returns the word as it was. */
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
