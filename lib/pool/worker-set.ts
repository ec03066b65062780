// A pool's workers: when they start, and when they end.
//
// The set starts workers as the load needs them, between `minThreads` and `maxThreads`. If workers
// keep dying as they start, it backs off, so that a broken task file cannot cause an endless loop.
import type { EventEmitter } from 'node:events';
import { assert, CHECKS } from '../assert.js';
import { DwcasError } from '../errors.js';
import { now, soon } from '../waiting/loop.js';
import type { FromWorker, Reply, Setup, ToWorker } from './messages.js';
import type { Settings } from './options.js';
import { PoolWorker, type WorkerListener, WorkerState } from './pool-worker.js';
import type { PortPayload } from './port-payload.js';

// A start has failed if the worker dies unasked, without a task, before it has been ready this long.
const STABLE_AFTER = 1000;
// After so many failed starts in a row, a worker starts only for a new task, and only after a
// pause that doubles.
const MOST_FAILED_STARTS = 3;
const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 5000;
// Worker ids wrap round here, since twice an id must fit in a word of the task table.
const WORKER_IDS = 2 ** 29;

export interface WorkerSetListener {
  /** How many workers the unsettled tasks could use. */
  workersNeeded(): number;
  /** A reply has come by a worker's port, in place of the reply queue. */
  onReply(reply: Reply, payload: PortPayload | undefined): void;
  /** A worker has exited, for any reason. Returns whether a task was rejected with `death`. */
  onWorkerDeath(worker: PoolWorker, death: DwcasError): boolean;
  /** No worker is left, and none can be started. */
  onNoWorkers(reason: DwcasError): void;
  /** Reports an error that belongs to no task. */
  warn(error: Error): void;
}

export class WorkerSet implements WorkerListener {
  /** The workers that are Loading or Ready, oldest first. */
  readonly active: PoolWorker[] = [];
  /** Every worker that has not exited, by id. */
  readonly all = new Map<number, PoolWorker>();
  private lastId = 0;
  /** The busy milliseconds of the workers that have exited. */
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

  /** Starts one worker. Throws whatever the `Worker` constructor throws. */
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
    if (CHECKS) this.checkActive();
    worker.thread.on('message', (message) => this.events.emit('message', message));
    worker.thread.unref(); // Last, since adding a 'message' listener refs the thread.
    soon(() => this.events.emit('workerCreate', worker.thread));
    return worker;
  }

  /** Starts the workers that are wanted, as far as failed starts allow. */
  startNeeded(forNewTask: boolean): void {
    const { minThreads, maxThreads } = this.settings;
    const wanted = Math.min(Math.max(this.listener.workersNeeded(), minThreads), maxThreads);
    if (this.terminated || this.active.length >= wanted) return;
    if (this.failedStarts >= MOST_FAILED_STARTS && !this.hasRecovered()) {
      const loading = this.active.some(({ state }) => state === WorkerState.Loading);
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

  /** Finds or starts a worker outside `excluded`, to take a dead one's place in a broadcast. */
  findReplacement(excluded: ReadonlySet<PoolWorker>): PoolWorker | undefined {
    if (this.terminated || this.failedStarts >= MOST_FAILED_STARTS) return undefined;
    const replacement = this.active.find((worker) => !excluded.has(worker));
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

  /** Terminates every worker, and starts no more. Resolves once the last has exited. */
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
      // It may have been terminated while this message was on its way.
      if (worker.isActive) worker.moveTo(WorkerState.Ready);
    } else if (message.type === 'retiring') {
      this.deactivate(worker);
      this.startNeeded(false);
    } else if (
      this.active.length > Math.max(this.settings.minThreads, this.listener.workersNeeded())
    ) {
      // The worker is idle and not needed. It may have taken a task since it said so, and so it is
      // asked to retire, not terminated.
      this.deactivate(worker);
      worker.post({ type: 'retire' });
    }
  }

  onExit(worker: PoolWorker, death: DwcasError): void {
    const expected = !worker.isActive;
    this.deactivate(worker);
    worker.moveTo(WorkerState.Exited);
    this.all.delete(worker.id);
    if (CHECKS) this.checkActive();
    this.pastBusyTime += worker.activity.busyTime(now());
    if (!expected && !this.isStable(worker)) this.noteFailedStart(death);
    const reported = this.listener.onWorkerDeath(worker, death);
    const waiting = this.listener.workersNeeded() > 0;
    this.startNeeded(false);
    const rejectedWaiting = waiting && this.active.length === 0;
    const failed = worker.failure !== undefined || (!expected && worker.readyAt === 0);
    // Warn only of a failure that no rejected task has told the user about.
    if (failed && !reported && !rejectedWaiting && !this.terminated) this.listener.warn(death);
    soon(() => this.events.emit('workerDestroy', worker.thread));
    if (this.all.size === 0) this.onAllExited?.();
  }

  private deactivate(worker: PoolWorker): void {
    if (worker.isActive) {
      this.active.splice(this.active.indexOf(worker), 1);
      worker.moveTo(WorkerState.Leaving);
    }
    if (this.isStable(worker)) this.failedStarts = 0;
  }

  private checkActive(): void {
    const active = [...this.all.values()].filter(({ isActive }) => isActive);
    assert(
      active.length === this.active.length && active.every((each) => this.active.includes(each)),
      'the active workers are exactly those that are loading or ready',
    );
    assert(active.length <= this.settings.maxThreads, 'at most maxThreads workers are active');
  }

  /** Whether the worker has got far enough that its death would not be a failed start. */
  private isStable({ activity, readyAt }: PoolWorker): boolean {
    return activity.hasWorked || (readyAt !== 0 && now() - readyAt > STABLE_AFTER);
  }

  // Ends the back-off if a worker that became ready after the pause is stable. An older worker proves
  // nothing, since the task file may have changed after that worker loaded it.
  private hasRecovered(): boolean {
    const newest = this.active.at(-1);
    const recovered = newest && newest.readyAt > this.pausedUntil && this.isStable(newest);
    if (recovered) this.failedStarts = 0;
    return recovered === true;
  }

  private noteFailedStart(death: DwcasError): void {
    const excess = ++this.failedStarts - MOST_FAILED_STARTS;
    this.lastFailure = death;
    this.pausedUntil = now() + Math.min(FIRST_PAUSE * 2 ** excess, LONGEST_PAUSE);
  }
}
