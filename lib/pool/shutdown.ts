// A pool's own states, and the release of its workers and queues at the end.
//
//   Open ------------------> Closing ----------------------------------> Closed
//         close or destroy            the last task or broadcast settles
//
// `destroy` and `closeTimeout` shorten Closing by rejecting whatever is unfinished. The promise of
// `close` resolves later than Closed begins, once the last worker has exited.
import type { EventEmitter } from 'node:events';
import { assert, CHECKS } from '../assert.js';
import { afterTimeout } from '../waiting/alarms.js';
import { soon } from '../waiting/loop.js';
import type { WorkerSet } from './worker-set.js';

export const enum PoolState {
  Open,
  /** It refuses new tasks, and finishes those that it has accepted. */
  Closing,
  /** Its workers have been told to terminate. */
  Closed,
}

export class Shutdown {
  state = PoolState.Open;
  private done: Promise<void> | undefined = undefined;
  private resolve: (() => void) | undefined = undefined;
  private cancelTimeout: (() => void) | undefined = undefined;

  constructor(
    private readonly workers: WorkerSet,
    private readonly queues: readonly { dispose(): void }[],
    private readonly events: EventEmitter,
  ) {}

  /** Enters Closing, and calls `giveUp` if that lasts `timeout`. A second call changes nothing. */
  begin(timeout: number, giveUp: () => void): Promise<void> {
    this.done ??= new Promise((resolve) => {
      this.state = PoolState.Closing;
      this.resolve = resolve;
      if (timeout !== Infinity) this.cancelTimeout = afterTimeout(timeout, giveUp);
    });
    return this.done;
  }

  /** Enters Closed, if the pool is closing. The caller has settled every task that was sent. */
  finishIfClosing(): void {
    if (this.state === PoolState.Closing) this.finish();
  }

  private finish(): void {
    this.state = PoolState.Closed;
    this.cancelTimeout?.();
    this.workers.terminateAll().then(() => {
      if (CHECKS) assert(this.workers.all.size === 0, 'the queues outlive every worker');
      for (const queue of this.queues) queue.dispose();
      soon(() => this.events.emit('close'));
      this.resolve?.();
    });
  }
}
