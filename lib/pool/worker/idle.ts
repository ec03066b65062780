// Tells the pool when a worker has had nothing to do for a while. A busy worker sets no timer.
import { afterTimeout } from '../../waiting/alarms.js';
import { now } from '../../waiting/loop.js';
import type { WorkerActivity } from '../worker-activity.js';

export class IdleWatch {
  private since = 0.5;
  private set = false;

  constructor(
    private readonly timeout: number,
    private readonly activity: WorkerActivity,
    private readonly report: () => void,
  ) {}

  idleFrom(time: number): void {
    this.since = time;
    if (!this.set && this.timeout !== Infinity) this.wait(this.timeout);
  }

  private wait(time: number): void {
    this.set = true;
    afterTimeout(time, () => {
      const left = this.since + this.timeout - now();
      this.set = false;
      if (this.activity.busy) return;
      if (left > 0) this.wait(left);
      else this.report();
    });
  }
}
