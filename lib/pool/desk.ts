// Shared memory that says what one worker is doing.

const CONDEMNED = -1;

export class Desk {
  /** The id of the task that it runs alone, or 0. */
  private readonly guard: Int32Array;
  /** Its busy milliseconds. While it is busy the clock is subtracted, so one read tells all. */
  private readonly time: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer(16)) {
    this.guard = new Int32Array(buffer, 0, 1);
    this.time = new Float64Array(buffer, 8, 1);
  }

  enter(id: number): void {
    Atomics.store(this.guard, 0, id);
  }

  /** False if the pool is ending the worker, which must then start nothing more. */
  leave(id: number): boolean {
    return Atomics.compareExchange(this.guard, 0, id, 0) === id;
  }

  /** False if the worker has left that task, so that ending it could harm another. */
  condemn(id: number): boolean {
    return Atomics.compareExchange(this.guard, 0, id, CONDEMNED) === id;
  }

  get busy(): boolean {
    return this.time[0] < 0;
  }

  /** Whether it has ever had a task. */
  get used(): boolean {
    return this.time[0] !== 0;
  }

  clockIn(now: number): void {
    this.time[0] -= now;
  }

  clockOut(now: number): void {
    this.time[0] += now;
  }

  busyTime(now: number): number {
    const time = this.time[0];
    return time < 0 ? Math.max(time + now, 0) : time;
  }
}
