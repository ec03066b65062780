// Shared memory that says what one worker is doing.

const MARKED_FOR_TERMINATION = -1;

export class WorkerActivity {
  /** The id of the task that it runs alone, or 0. */
  private readonly exclusiveId: Int32Array;
  /** Its busy milliseconds. While it is busy the clock is subtracted, so one read tells all. */
  private readonly time: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer(16)) {
    this.exclusiveId = new Int32Array(buffer, 0, 1);
    this.time = new Float64Array(buffer, 8, 1);
  }

  enterExclusive(id: number): void {
    Atomics.store(this.exclusiveId, 0, id);
  }

  /** False if the pool is ending the worker, which must then start nothing more. */
  leaveExclusive(id: number): boolean {
    return Atomics.compareExchange(this.exclusiveId, 0, id, 0) === id;
  }

  /** False if the worker has left that task, so that ending it could harm another. */
  markForTermination(id: number): boolean {
    return Atomics.compareExchange(this.exclusiveId, 0, id, MARKED_FOR_TERMINATION) === id;
  }

  get busy(): boolean {
    return this.time[0] < 0;
  }

  /** Whether it has ever had a task. */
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
