// A pool's workers: when they start, and when they end.
import type { EventEmitter } from 'node:events';
import { DwcasError } from '../errors.js';
import { now, soon } from '../waiting/loop.js';
import type { FromWorker, Reply, Setup, ToWorker } from './messages.js';
import type { Settings } from './options.js';
import { PoolWorker, type WorkerListener } from './pool-worker.js';
import type { PortPayload } from './port-payload.js';

// A start has failed if the worker dies unasked, without a task, before it has been ready this long.
const STABLE_AFTER = 1000;
// After so many in a row, workers start only for a new task, and only after a pause that doubles.
const MOST_FAILED_STARTS = 3;
const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 5000;
// Twice a serial number must fit a word of the board.
const WORKER_IDS = 2 ** 29;

export interface WorkerSetListener {
  /** How many workers the tasks in hand could use. */
  workersNeeded(): number;
  onReply(reply: Reply, payload: PortPayload | undefined): void;
  /** Returns whether a task was told of the death. */
  onWorkerDeath(worker: PoolWorker, death: DwcasError): boolean;
  /** No worker is left, and none can be started. */
  onNoWorkers(reason: DwcasError): void;
  warn(error: Error): void;
}

export class WorkerSet implements WorkerListener {
  /** Those that take tasks, or will once they have loaded. */
  readonly active: PoolWorker[] = [];
  /** Those and the ones that are leaving, by serial number. */
  readonly all = new Map<number, PoolWorker>();
  private lastId = 0;
  private pastBusyTime = 0;
  private failedStarts = 0;
  private pausedUntil = 0;
  private lastFailure: DwcasError | undefined = undefined;
  private terminated = false;
  private onAllExited: (() => void) | undefined = undefined;

  constructor(
    private readonly file: string,
    private readonly settings: Settings,
    private readonly shared: Pick<Setup, 'tasks' | 'replies' | 'table'>,
    private readonly listener: WorkerSetListener,
    private readonly events: EventEmitter,
  ) {}

  get busyTime(): number {
    const time = now();
    let total = this.pastBusyTime;
    for (const { activity } of this.all.values()) total += activity.busyTime(time);
    return total;
  }

  /** It throws what `Worker` does. */
  start(): PoolWorker {
    const { filename, name, concurrency, maxTasks, recordTiming, ...settings } = this.settings;
    do this.lastId = (this.lastId % WORKER_IDS) + 1;
    while (this.all.has(this.lastId));
    const idleTimeout = settings.minThreads < settings.maxThreads ? settings.idleTimeout : Infinity;
    const setup = { filename, name, concurrency, idleTimeout, maxTasks, recordTiming };
    const worker = new PoolWorker(
      this.file,
      settings.worker,
      { ...setup, ...this.shared, workerId: this.lastId },
      this,
    );
    this.active.push(worker);
    this.all.set(worker.id, worker);
    worker.thread.on('message', (message) => this.events.emit('message', message));
    worker.thread.unref(); // After the listener, which undoes it.
    soon(() => this.events.emit('workerCreate', worker.thread));
    return worker;
  }

  /** Starts the workers that are wanted, as far as failed starts allow. */
  startNeeded(forNewTask: boolean): void {
    const { minThreads, maxThreads } = this.settings;
    const wanted = Math.min(Math.max(this.listener.workersNeeded(), minThreads), maxThreads);
    if (this.terminated || this.active.length >= wanted) return;
    if (this.failedStarts >= MOST_FAILED_STARTS && !this.hasRecovered()) {
      const loading = this.active.some(({ readyAt }) => readyAt === 0);
      if (forNewTask && !loading && now() >= this.pausedUntil) this.tryStart();
    } else {
      while (this.active.length < wanted && this.tryStart());
    }
    if (this.active.length === 0) this.listener.onNoWorkers(this.lastFailure as DwcasError);
  }

  /** Throws if there should be workers, and none can be started. */
  checkHasWorkers(): void {
    if (this.active.length === 0 && this.settings.minThreads > 0) throw this.lastFailure;
  }

  /** A worker that is not one of those, to take a dead one's place in a broadcast. */
  findReplacement(others: ReadonlySet<PoolWorker>): PoolWorker | undefined {
    if (this.terminated || this.failedStarts >= MOST_FAILED_STARTS) return undefined;
    const replacement = this.active.find((worker) => !others.has(worker));
    return (
      replacement ?? (this.active.length < this.settings.maxThreads ? this.tryStart() : undefined)
    );
  }

  private tryStart(): PoolWorker | undefined {
    try {
      return this.start();
    } catch (cause) {
      const message = `A worker could not start: ${(cause as Error).message}`;
      this.failedStarts = Math.max(this.failedStarts, MOST_FAILED_STARTS - 1);
      this.noteFailedStart(new DwcasError('ERR_WORKER_DIED', message, { cause }));
      return undefined;
    }
  }

  postToAll(message: ToWorker): void {
    for (const worker of this.all.values()) worker.post(message);
  }

  /** Tells workers that the exclusive task which they deferred may have left the queue. */
  resumeDeferring(): void {
    if (this.settings.concurrency > 1) this.postToAll({ type: 'resume' });
  }

  /** Ends a worker now, whatever it is doing. */
  terminate(worker: PoolWorker): void {
    this.deactivate(worker);
    worker.thread.terminate();
  }

  /** Ends them all, for good. */
  terminateAll(): Promise<void> {
    this.terminated = true;
    for (const worker of this.all.values()) this.terminate(worker);
    return new Promise((resolve) => {
      if (this.all.size === 0) resolve();
      else this.onAllExited = resolve;
    });
  }

  onMessage(worker: PoolWorker, message: FromWorker): void {
    if (message.type === 'reply') {
      this.listener.onReply(message.reply, message.payload);
    } else if (message.type === 'ready') {
      worker.readyAt = now();
    } else if (message.type === 'retiring') {
      this.deactivate(worker);
      this.startNeeded(false);
    } else if (
      this.active.length > Math.max(this.settings.minThreads, this.listener.workersNeeded())
    ) {
      // It may have taken a task since it said that it was idle, so it ends itself.
      this.deactivate(worker);
      worker.post({ type: 'retire' });
    }
  }

  onExit(worker: PoolWorker, death: DwcasError): void {
    const expected = worker.leaving;
    this.deactivate(worker);
    this.all.delete(worker.id);
    this.pastBusyTime += worker.activity.busyTime(now());
    if (!expected && !this.isStable(worker)) this.noteFailedStart(death);
    const reported = this.listener.onWorkerDeath(worker, death);
    const waiting = this.listener.workersNeeded() > 0;
    this.startNeeded(false);
    const rejectedWaiting = waiting && this.active.length === 0;
    const failed = worker.failure !== undefined || (!expected && worker.readyAt === 0);
    if (failed && !reported && !rejectedWaiting && !this.terminated) this.listener.warn(death);
    soon(() => this.events.emit('workerDestroy', worker.thread));
    if (this.all.size === 0) this.onAllExited?.();
  }

  private deactivate(worker: PoolWorker): void {
    if (!worker.leaving) this.active.splice(this.active.indexOf(worker), 1);
    worker.leaving = true;
    if (this.isStable(worker)) this.failedStarts = 0;
  }

  private isStable({ activity, readyAt }: PoolWorker): boolean {
    return activity.hasWorked || (readyAt !== 0 && now() - readyAt > STABLE_AFTER);
  }

  // Only by a worker that started after the last failure: an older one may have loaded another file.
  private hasRecovered(): boolean {
    const newest = this.active.at(-1);
    const cured = newest && newest.readyAt > this.pausedUntil && this.isStable(newest);
    if (cured) this.failedStarts = 0;
    return cured === true;
  }

  private noteFailedStart(death: DwcasError): void {
    const excess = ++this.failedStarts - MOST_FAILED_STARTS;
    this.lastFailure = death;
    this.pausedUntil = now() + Math.min(FIRST_PAUSE * 2 ** excess, LONGEST_PAUSE);
  }
}
