// A timer for the waits that time alone can end, as when a delayed item falls due.
import * as timers from 'node:timers';
import { now } from './loop.js';

// Those of the real clock, which a test runner may replace later.
const { clearTimeout, setTimeout } = timers;

// The timer keeps its object from the collector, so a long delay is covered in steps.
const LONGEST_STEP = 5000;

/** It does not keep the event loop alive. A try that comes too early asks for it again. */
export class RetryTimer {
  #timer: NodeJS.Timeout | undefined;
  #due = Infinity;

  constructor(private readonly retry: () => void) {}

  /** Calls `retry` after about `milliseconds`, unless it is already due to sooner. */
  startWithin(milliseconds: number): void {
    const delay = Math.ceil(Math.min(milliseconds, LONGEST_STEP));
    const due = now() + delay;
    if (due + 1 >= this.#due) return;
    this.#due = due;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#due = Infinity;
      this.retry();
    }, delay);
    this.#timer.unref?.();
  }
}
