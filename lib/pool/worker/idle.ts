// Tells the pool when a worker has had nothing to do for a while. A busy worker sets no timer.
import { afterTimeout } from '../../waiting/alarms.js';
import { now } from '../../waiting/loop.js';
import type { WorkerActivity } from '../worker-activity.js';

export class IdleWatch {
  // A fraction, so that V8 lays the field out for a double from the start.
  private idleSince = 0.5;
  private timerIsSet = false;

  constructor(
    private readonly timeout: number,
    private readonly activity: WorkerActivity,
    private readonly report: () => void,
  ) {}

  idleFrom(time: number): void {
    this.idleSince = time;
    if (!this.timerIsSet && this.timeout !== Infinity) this.wait(this.timeout);
  }

  private wait(time: number): void {
    this.timerIsSet = true;
    afterTimeout(time, () => {
      const left = this.idleSince + this.timeout - now();
      this.timerIsSet = false;
      if (this.activity.busy) return;
      if (left > 0) this.wait(left);
      else this.report();
    });
  }
}
