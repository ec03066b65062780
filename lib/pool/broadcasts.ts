// The broadcasts in progress. Each is one call for every worker, sent through that worker's port.
import type { DwcasError } from '../errors.js';
import type { BroadcastCall, TaskFunction } from './messages.js';
import type { PoolWorker } from './pool-worker.js';
import type { PortPayload } from './port-payload.js';
import type { WorkerSet } from './worker-set.js';

interface Entry {
  readonly call: BroadcastCall;
  readonly resolve: (value: unknown) => void;
  readonly reject: (reason: unknown) => void;
  /** Every worker that has been sent a call of the same broadcast. */
  readonly recipients: Set<PoolWorker>;
  worker: PoolWorker;
  started: boolean;
}

export class Broadcasts {
  private readonly entries = new Map<number, Entry>();
  private lastId = 0;

  /** `onSettled` is called each time that one worker's call settles. */
  constructor(private readonly onSettled: () => void) {}

  get size(): number {
    return this.entries.size;
  }

  send(
    workers: readonly PoolWorker[],
    target: TaskFunction,
    payload: PortPayload,
  ): Promise<unknown>[] {
    const recipients = new Set(workers);
    return workers.map((worker) => {
      const call = { ...target, id: --this.lastId, payload };
      return new Promise((resolve, reject) => {
        worker.post({ type: 'broadcast', call });
        const entry = { call, resolve, reject, recipients, worker, started: false };
        this.entries.set(call.id, entry);
      });
    });
  }

  markStarted(id: number): void {
    const entry = this.entries.get(id);
    if (entry !== undefined) entry.started = true;
  }

  settle(id: number, failed: boolean, value: unknown): void {
    const entry = this.entries.get(id);
    if (entry === undefined) return;
    this.entries.delete(id);
    (failed ? entry.reject : entry.resolve)(value);
    this.onSettled();
  }

  rejectAll(reason: unknown): void {
    for (const id of this.entries.keys()) this.settle(id, true, reason);
  }

  /**
   * Sends each call that a dead worker had not started to a replacement. A call that had started, or
   * has no replacement, is rejected with `death`. Returns whether any was rejected.
   */
  reassign(dead: PoolWorker, death: DwcasError, workers: WorkerSet): boolean {
    let failed = false;
    for (const [id, entry] of this.entries) {
      if (entry.worker !== dead) continue;
      const replacement = entry.started ? undefined : workers.findReplacement(entry.recipients);
      if (replacement === undefined) {
        this.settle(id, true, death);
        failed = true;
      } else {
        entry.worker = replacement;
        entry.recipients.add(replacement);
        replacement.post({ type: 'broadcast', call: entry.call });
      }
    }
    return failed;
  }
}
