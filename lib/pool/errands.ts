// Broadcasts. Each is an errand for every worker, sent through its port.
import type { DwcasError } from '../errors.js';
import type { Cargo } from './cargo.js';
import type { Crew } from './crew.js';
import type { Errand, Route } from './messages.js';
import type { Thread } from './thread.js';

interface Entry {
  readonly errand: Errand;
  readonly resolve: (value: unknown) => void;
  readonly reject: (reason: unknown) => void;
  /** Every worker that has been sent an errand of the same broadcast. */
  readonly addressees: Set<Thread>;
  thread: Thread;
  started: boolean;
}

export class Errands {
  private readonly entries = new Map<number, Entry>();
  private lastId = 0;

  /** `ended` is called after each errand. */
  constructor(private readonly ended: () => void) {}

  get size(): number {
    return this.entries.size;
  }

  send(threads: readonly Thread[], route: Route, cargo: Cargo): Promise<unknown>[] {
    const addressees = new Set(threads);
    return threads.map((thread) => {
      const errand = { ...route, id: --this.lastId, cargo };
      return new Promise((resolve, reject) => {
        thread.tell({ type: 'errand', errand });
        const entry = { errand, resolve, reject, addressees, thread, started: false };
        this.entries.set(errand.id, entry);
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
    this.ended();
  }

  rejectAll(reason: unknown): void {
    for (const id of this.entries.keys()) this.settle(id, true, reason);
  }

  /** What a dead worker had not started goes to its heir, if it has one. True if any failed. */
  recover(dead: Thread, death: DwcasError, crew: Crew): boolean {
    let failed = false;
    for (const [id, entry] of this.entries) {
      if (entry.thread !== dead) continue;
      const heir = entry.started ? undefined : crew.findHeir(entry.addressees);
      if (heir === undefined) {
        this.settle(id, true, death);
        failed = true;
      } else {
        entry.thread = heir;
        entry.addressees.add(heir);
        heir.tell({ type: 'errand', errand: entry.errand });
      }
    }
    return failed;
  }
}
