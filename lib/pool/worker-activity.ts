// Shared memory in which one worker shows the pool what it is doing.
//
// One word keeps the pool from terminating a worker that has moved on to another task:
//
//      enterExclusive                    markForTermination
//   0 ---------------> the task's id -----------------------> marked, for good
//     <---------------
//      leaveExclusive
//
// The worker's leaving and the pool's marking swap out the same id, so only one of them succeeds.
import { assert, CHECKS } from '../assert.js';

const MARKED_FOR_TERMINATION = -1;

export class WorkerActivity {
  private readonly exclusiveId: Int32Array;
  /**
   * The milliseconds for which the worker has been busy, less the start of the current busy period
   * if there is one. It is negative exactly while the worker is busy, so one read gives both facts.
   */
  private readonly time: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer(16)) {
    this.exclusiveId = new Int32Array(buffer, 0, 1);
    this.time = new Float64Array(buffer, 8, 1);
  }

  enterExclusive(id: number): void {
    if (CHECKS)
      assert(Atomics.load(this.exclusiveId, 0) === 0, 'a worker has one exclusive task at a time');
    Atomics.store(this.exclusiveId, 0, id);
  }

  /** False if the pool has marked the worker for termination: it must then start no other task. */
  leaveExclusive(id: number): boolean {
    return Atomics.compareExchange(this.exclusiveId, 0, id, 0) === id;
  }

  /** False unless the worker has that task exclusively: terminating it could then end another. */
  markForTermination(id: number): boolean {
    return Atomics.compareExchange(this.exclusiveId, 0, id, MARKED_FOR_TERMINATION) === id;
  }

  get busy(): boolean {
    return this.time[0] < 0;
  }

  /** Whether the worker has ever taken a task or a broadcast. */
  get hasWorked(): boolean {
    return this.time[0] !== 0;
  }

  beginBusy(now: number): void {
    this.time[0] -= now;
  }

  endBusy(now: number): void {
    this.time[0] += now;
  }

  busyTime(now: number): number {
    const time = this.time[0];
    return time < 0 ? Math.max(time + now, 0) : time;
  }
}
