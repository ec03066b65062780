// A pool's workers: when they start, and when they end.
import type { EventEmitter } from 'node:events';
import { DwcasError } from '../errors.js';
import { now, soon } from '../waiting/loop.js';
import type { Cargo } from './cargo.js';
import type { FromWorker, Reply, Setup, ToWorker } from './messages.js';
import type { Settings } from './options.js';
import { type Overseer, Thread } from './thread.js';

// A start has failed if the worker dies unasked, without a task, before it has been ready this long.
const PROBATION = 1000;
// After so many in a row, workers start only for a new task, and only after a pause that doubles.
const MOST_FAILED_STARTS = 3;
const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 5000;
// Twice a serial number must fit a word of the board.
const SERIALS = 2 ** 29;

export interface Employer {
  /** How many workers the tasks in hand could use. */
  demand(): number;
  replied(reply: Reply, cargo: Cargo | undefined): void;
  /** Returns whether a task was told of the death. */
  recover(thread: Thread, death: DwcasError): boolean;
  /** No worker is left, and none can be started. */
  strand(reason: DwcasError): void;
  warn(error: Error): void;
}

export class Crew implements Overseer {
  /** Those that take tasks, or will once they have loaded. */
  readonly active: Thread[] = [];
  /** Those and the ones that are leaving, by serial number. */
  readonly all = new Map<number, Thread>();
  private serial = 0;
  private pastBusyTime = 0;
  private failedStarts = 0;
  private pausedUntil = 0;
  private lastFailure: DwcasError | undefined = undefined;
  private dismissed = false;
  private allGone: (() => void) | undefined = undefined;

  constructor(
    private readonly file: string,
    private readonly settings: Settings,
    private readonly shared: Pick<Setup, 'tickets' | 'replies' | 'board'>,
    private readonly employer: Employer,
    private readonly events: EventEmitter,
  ) {}

  get busyTime(): number {
    const time = now();
    let total = this.pastBusyTime;
    for (const { desk } of this.all.values()) total += desk.busyTime(time);
    return total;
  }

  /** It throws what `Worker` does. */
  start(): Thread {
    const { filename, name, concurrency, maxTasks, recordTiming, ...settings } = this.settings;
    do this.serial = (this.serial % SERIALS) + 1;
    while (this.all.has(this.serial));
    const idleTimeout = settings.minThreads < settings.maxThreads ? settings.idleTimeout : Infinity;
    const setup = { filename, name, concurrency, idleTimeout, maxTasks, recordTiming };
    const thread = new Thread(
      this.file,
      settings.worker,
      { ...setup, ...this.shared, serial: this.serial },
      this,
    );
    this.active.push(thread);
    this.all.set(thread.serial, thread);
    thread.worker.on('message', (message) => this.events.emit('message', message));
    thread.worker.unref(); // After the listener, which undoes it.
    soon(() => this.events.emit('workerCreate', thread.worker));
    return thread;
  }

  /** Starts the workers that are wanted, as far as failed starts allow. */
  fill(forNewTask: boolean): void {
    const { minThreads, maxThreads } = this.settings;
    const wanted = Math.min(Math.max(this.employer.demand(), minThreads), maxThreads);
    if (this.dismissed || this.active.length >= wanted) return;
    if (this.failedStarts >= MOST_FAILED_STARTS && !this.isCured()) {
      const untried = this.active.some(({ readyAt }) => readyAt === 0);
      if (forNewTask && !untried && now() >= this.pausedUntil) this.tryStart();
    } else {
      while (this.active.length < wanted && this.tryStart());
    }
    if (this.active.length === 0) this.employer.strand(this.lastFailure as DwcasError);
  }

  /** Throws if there should be workers, and none can be started. */
  checkStaffed(): void {
    if (this.active.length === 0 && this.settings.minThreads > 0) throw this.lastFailure;
  }

  /** A worker that is not one of those, to take a dead one's place in a broadcast. */
  findHeir(others: ReadonlySet<Thread>): Thread | undefined {
    if (this.dismissed || this.failedStarts >= MOST_FAILED_STARTS) return undefined;
    const heir = this.active.find((thread) => !others.has(thread));
    return heir ?? (this.active.length < this.settings.maxThreads ? this.tryStart() : undefined);
  }

  private tryStart(): Thread | undefined {
    try {
      return this.start();
    } catch (cause) {
      const message = `A worker could not start: ${(cause as Error).message}`;
      this.failedStarts = Math.max(this.failedStarts, MOST_FAILED_STARTS - 1);
      this.noteFailedStart(new DwcasError('ERR_WORKER_DIED', message, { cause }));
      return undefined;
    }
  }

  tellAll(message: ToWorker): void {
    for (const thread of this.all.values()) thread.tell(message);
  }

  /** Ends a worker now, whatever it is doing. */
  kill(thread: Thread): void {
    this.release(thread);
    thread.worker.terminate();
  }

  /** Ends them all, for good. */
  dismiss(): Promise<void> {
    this.dismissed = true;
    for (const thread of this.all.values()) this.kill(thread);
    return new Promise((resolve) => {
      if (this.all.size === 0) resolve();
      else this.allGone = resolve;
    });
  }

  heard(thread: Thread, message: FromWorker): void {
    if (message.type === 'reply') {
      this.employer.replied(message.reply, message.cargo);
    } else if (message.type === 'ready') {
      thread.readyAt = now();
    } else if (message.type === 'spent') {
      this.release(thread);
      this.fill(false);
    } else if (this.active.length > Math.max(this.settings.minThreads, this.employer.demand())) {
      // It may have taken a task since it said that it was idle, so it ends itself.
      this.release(thread);
      thread.tell({ type: 'retire' });
    }
  }

  exited(thread: Thread, death: DwcasError): void {
    const expected = thread.leaving;
    this.release(thread);
    this.all.delete(thread.serial);
    this.pastBusyTime += thread.desk.busyTime(now());
    if (!expected && !this.hasProvedItself(thread)) this.noteFailedStart(death);
    const noticed = this.employer.recover(thread, death);
    const waiting = this.employer.demand() > 0;
    this.fill(false);
    const stranded = waiting && this.active.length === 0;
    const failed = thread.failure !== undefined || (!expected && thread.readyAt === 0);
    if (failed && !noticed && !stranded && !this.dismissed) this.employer.warn(death);
    soon(() => this.events.emit('workerDestroy', thread.worker));
    if (this.all.size === 0) this.allGone?.();
  }

  private release(thread: Thread): void {
    if (!thread.leaving) this.active.splice(this.active.indexOf(thread), 1);
    thread.leaving = true;
    if (this.hasProvedItself(thread)) this.failedStarts = 0;
  }

  private hasProvedItself({ desk, readyAt }: Thread): boolean {
    return desk.used || (readyAt !== 0 && now() - readyAt > PROBATION);
  }

  // Only by a worker that started after the last failure: an older one may have loaded another file.
  private isCured(): boolean {
    const newest = this.active.at(-1);
    const cured = newest && newest.readyAt > this.pausedUntil && this.hasProvedItself(newest);
    if (cured) this.failedStarts = 0;
    return cured === true;
  }

  private noteFailedStart(death: DwcasError): void {
    const excess = ++this.failedStarts - MOST_FAILED_STARTS;
    this.lastFailure = death;
    this.pausedUntil = now() + Math.min(FIRST_PAUSE * 2 ** excess, LONGEST_PAUSE);
  }
}
