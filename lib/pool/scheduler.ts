// Follows each task from `run` until its promise settles.
import type { EventEmitter } from 'node:events';
import { timedOut } from '../bridge/status.js';
import { Queue } from '../containers/queue.js';
import { DwcasError } from '../errors.js';
import { afterAbort, afterTimeout } from '../waiting/alarms.js';
import { afterTurn, now, soon } from '../waiting/loop.js';
import { Broadcasts } from './broadcasts.js';
import { Outcome, type Reply, type Report } from './messages.js';
import { isMoved, withTransfers } from './moved.js';
import {
  BROADCAST_OPTIONS,
  RUN_OPTIONS,
  readSettings,
  readTaskOptions,
  type Settings,
  type TaskOptions,
} from './options.js';
import { discardPayloadCopies, sendPayload, sendPayloadAhead } from './payload-delivery.js';
import { findWorkerFile, type PoolWorker } from './pool-worker.js';
import { asPortPayload, type PortPayload, pack, unpack } from './port-payload.js';
import { QueueEnd } from './queue-end.js';
import { Task } from './task.js';
import { TaskQueue } from './task-queue.js';
import { claimedBy, ownerOf, SLOTS, startedBy } from './task-table.js';
import { type Thrown, unpackThrown } from './thrown.js';
import { Timing } from './timing.js';
import { WorkerSet, type WorkerSetListener } from './worker-set.js';

// The event loop gets a turn after this many replies in a row.
const LONGEST_RUN = 1024;

export class Scheduler implements WorkerSetListener {
  readonly settings: Settings;
  readonly workers: WorkerSet;
  readonly timing: Timing | undefined;
  readonly created = now();
  completed = 0;
  needsDrain = false;
  private accepted = 0;
  /** Tasks that have not settled. */
  private pending = 0;
  /** The places in workers that they need. One that runs alone needs all of a worker's. */
  private load = 0;
  private readonly queue: TaskQueue;
  private readonly replies: QueueEnd<Reply>;
  private readonly broadcasts = new Broadcasts(() => this.checkIdle());
  private closed: Promise<void> | undefined = undefined;
  /** Set while the pool is closing, until it has told its workers to end. */
  private finish: (() => void) | undefined = undefined;

  constructor(
    given: unknown,
    private readonly events: EventEmitter,
  ) {
    this.settings = readSettings(given);
    const file = findWorkerFile();
    this.timing = this.settings.recordTiming ? new Timing() : undefined;
    this.queue = new TaskQueue(this.settings.concurrency, (task, error) => this.fail(task, error));
    this.replies = new QueueEnd(new Queue<Reply>({ capacity: SLOTS }).unref());
    const shared = {
      tasks: this.queue.end.queue.handle,
      replies: this.replies.queue.handle,
      table: this.queue.table.buffer,
    };
    this.workers = new WorkerSet(file, this.settings, shared, this, events);
    try {
      while (this.workers.active.length < this.settings.minThreads) this.workers.start();
    } catch (error) {
      this.close();
      throw error;
    }
    this.replies.listen(() => this.serve());
    this.serve();
  }

  get queueSize(): number {
    return this.excess(this.pending, this.load, this.workers.active.length);
  }

  get idleThreads(): number {
    return Math.max(this.workers.active.length - this.demand(), 0);
  }

  demand(): number {
    return Math.ceil(this.load / this.settings.concurrency);
  }

  /** It throws if it does not accept the task. */
  run(value: unknown, given: unknown): Promise<unknown> {
    const options = readTaskOptions(given, RUN_OPTIONS);
    const input = options.transferList?.length ? withTransfers(value, options.transferList) : value;
    this.checkAccepts(options);
    if (options.retries > 0 && isMoved(input))
      throw new TypeError('A task with transfers cannot have retries: its input can go only once');
    const task = new Task(options, this.accepted++);
    const { concurrency, maxThreads, maxQueue } = this.settings;
    const load = this.load + (task.exclusive ? concurrency : 1);
    if (maxQueue !== Infinity && this.excess(this.pending + 1, load, maxThreads) > maxQueue)
      throw new DwcasError('ERR_QUEUE_FULL', `The pool's queue is at its limit of ${maxQueue}`);
    if (this.timing !== undefined) task.accepted = now();
    this.load = load;
    const poolWasIdle = ++this.pending === 1;
    try {
      this.queue.add(task, input, poolWasIdle);
    } catch (error) {
      this.fail(task, error);
    }
    // A getter of the input may have destroyed the pool.
    if (this.closed !== undefined && this.finish === undefined) this.fail(task, poolClosed());
    if (task.settled) return task.promise;
    this.replies.queue.ref();
    const { length } = this.workers.active;
    if (length < maxThreads && (load > length * concurrency || length < this.settings.minThreads))
      this.workers.startNeeded(true);
    if (task.payload !== undefined && this.queueSize === 0) sendPayloadAhead(task, this.workers);
    if (options.signal !== undefined) this.watch(task, options.signal);
    if (!this.needsDrain && this.load >= maxThreads * concurrency) this.setNeedsDrain(true);
    return task.promise;
  }

  broadcast(input: unknown, given: unknown): Promise<unknown[]> {
    const options = readTaskOptions(given, BROADCAST_OPTIONS);
    if (isMoved(input)) throw new TypeError('A broadcast cannot transfer its input');
    const payload = asPortPayload(pack({ input }));
    this.checkAccepts(options);
    const { name = this.settings.name, filename = this.settings.filename as string } = options;
    this.workers.startNeeded(true);
    this.workers.checkHasWorkers();
    const results = this.broadcasts.send(this.workers.active, { name, filename }, payload);
    if (results.length > 0) this.replies.queue.ref();
    return Promise.all(results);
  }

  close(): Promise<void> {
    this.closed ??= new Promise((resolve) => {
      const { closeTimeout } = this.settings;
      const giveUp = (): void => {
        this.warn(timedOut(closeTimeout));
        this.destroy();
      };
      const cancel = closeTimeout === Infinity ? undefined : afterTimeout(closeTimeout, giveUp);
      this.finish = () => {
        this.finish = undefined;
        cancel?.();
        this.workers.terminateAll().then(() => {
          this.queue.end.dispose();
          this.replies.dispose();
          soon(() => this.events.emit('close'));
          resolve();
        });
      };
    });
    this.checkIdle();
    return this.closed;
  }

  /** Rejects the newest tasks, until the workers have room for the rest. */
  rejectExcess(): void {
    const reason = poolClosed();
    for (const task of this.queue.all().sort((a, b) => b.sequence - a.sequence)) {
      if (this.queueSize === 0) break;
      this.withdraw(task, reason);
    }
    this.unblockWorkers();
  }

  destroy(): Promise<void> {
    const closed = this.close();
    if (this.finish === undefined) return closed;
    this.collect();
    const reason = new DwcasError('ERR_CLOSED', 'The pool was destroyed');
    this.broadcasts.rejectAll(reason);
    for (const task of this.queue.all()) {
      if (task.id !== 0) this.queue.table.cancel(task.id);
      this.fail(task, reason);
    }
    this.finish?.();
    return closed;
  }

  onReply(reply: Reply, payload: PortPayload | undefined): void {
    if (typeof reply !== 'number') {
      this.readReport(reply, payload);
    } else {
      const task = reply === 0 ? undefined : this.queue.find(Math.abs(reply));
      const result = reply > 0 ? this.queue.table.number(reply) : undefined;
      if (task !== undefined) this.complete(task, false, result);
    }
    this.queue.flush();
  }

  onWorkerDeath(worker: PoolWorker, death: DwcasError): boolean {
    // Whatever it had finished is in the queue by now.
    this.collect();
    let noticed = this.broadcasts.recover(worker, death, this.workers);
    for (const task of this.queue.withSlots()) {
      const word = this.queue.table.read(task.id);
      const started = word === startedBy(worker.id);
      if (!started && word !== claimedBy(worker.id)) continue;
      if (task.spent || (started && ++task.deaths > task.options.retries)) {
        this.complete(task, true, death);
        noticed = true;
      } else {
        this.rerun(task, started);
      }
    }
    this.queue.flush();
    return noticed;
  }

  onNoWorkers(reason: DwcasError): void {
    // A worker that is leaving still finishes what it has.
    for (const task of this.queue.all()) this.withdraw(task, reason);
  }

  /** With no listener it is a warning, so that one task's stray error does not end the process. */
  warn(error: Error): void {
    soon(() => {
      if (this.events.listenerCount('error') > 0) this.events.emit('error', error);
      else process.emitWarning(error);
    });
  }

  private checkAccepts(options: Readonly<TaskOptions>): void {
    if (this.closed !== undefined) throw poolClosed();
    if (options.filename === undefined && this.settings.filename === undefined)
      throw new TypeError('filename must be provided to run() or in options object');
  }

  /** How many of those tasks that many workers have no place for. */
  private excess(tasks: number, load: number, threads: number): number {
    const over = load - threads * this.settings.concurrency;
    return over > 0 ? Math.ceil((over * tasks) / load) : 0;
  }

  private serve(): void {
    for (let run = 0; run < LONGEST_RUN; run++) {
      const reply = this.replies.queue.tryPop();
      if (reply !== undefined) this.onReply(reply, undefined);
      else if (this.replies.arm()) return;
    }
    afterTurn();
  }

  /** Reads the replies that have come, before judging a task by the lack of one. */
  private collect(): void {
    const { queue } = this.replies;
    for (let left = queue.size; left > 0; left--) this.onReply(queue.tryPop() ?? 0, undefined);
    for (const worker of this.workers.all.values()) worker.drain();
  }

  private readReport(report: Report, payload: PortPayload | undefined): void {
    const { id, outcome } = report;
    const task = id > 0 ? this.queue.find(id) : undefined;
    if (outcome === Outcome.Starting) {
      if (task !== undefined) this.starting(task, report.value as number);
      else this.broadcasts.markStarted(id);
    } else if (outcome === Outcome.WantsPayload) {
      if (task !== undefined) this.supply(task, report.value as number);
    } else {
      let { value } = report;
      let failed = outcome === Outcome.Threw;
      try {
        if (payload !== undefined) value = unpack(payload, 'value');
        if (failed) value = unpackThrown(value as Thrown);
      } catch (error) {
        [failed, value] = [true, error];
      }
      if (task === undefined) {
        this.broadcasts.settle(id, failed, value);
        return;
      }
      const { began = 0, ended = 0 } = report;
      this.timing?.record(began - task.accepted, ended - began);
      this.complete(task, failed, value);
    }
  }

  private starting(task: Task, workerId: number): void {
    const { timeout } = task.options;
    this.unblockWorkers();
    task.cancelTimeout?.();
    if (timeout === Infinity) return;
    task.cancelTimeout = afterTimeout(timeout, () => this.expire(task, workerId));
  }

  private expire(task: Task, workerId: number): void {
    const { cancelTimeout } = task;
    this.collect();
    if (task.settled || task.cancelTimeout !== cancelTimeout) return;
    if (this.queue.table.read(task.id) === startedBy(workerId))
      this.stop(task, timedOut(task.options.timeout));
    // A start is announced just before it. If the worker died between, the next announces it again.
    else if (this.workers.all.has(workerId)) this.starting(task, workerId);
  }

  private watch(task: Task, signal: AbortSignal): void {
    const abort = (): void => this.stop(task, signal.reason);
    // A getter of the input may have aborted it.
    if (signal.aborted) abort();
    else if (!task.settled) task.cancelAbort = afterAbort(signal, abort);
  }

  /** Takes a task back, unless a worker has it. */
  private withdraw(task: Task, reason: unknown): void {
    if (task.id === 0 || this.queue.table.advance(task.id, task.id, 0)) this.fail(task, reason);
  }

  /** Takes a task back, wherever it is. */
  private stop(task: Task, reason: unknown): void {
    const { id } = task;
    const word = id === 0 ? 0 : this.queue.table.cancel(id);
    const worker = word < 0 ? this.workers.all.get(ownerOf(word)) : undefined;
    if (worker?.activity.markForTermination(id)) this.workers.terminate(worker);
    this.fail(task, reason);
    if (word > 0) this.unblockWorkers();
    this.workers.startNeeded(false);
  }

  private rerun(task: Task, started: boolean): void {
    task.cancelTimeout?.();
    task.cancelTimeout = undefined;
    discardPayloadCopies(task, this.workers);
    // Another task may have been the cause, or this one may be the end of others again.
    if (started && !task.exclusive) {
      task.exclusive = true;
      this.load += this.settings.concurrency - 1;
    }
    try {
      this.queue.resend(task);
    } catch (error) {
      this.fail(task, error);
    }
  }

  private supply(task: Task, workerId: number): void {
    const worker = this.workers.all.get(workerId);
    if (worker === undefined || this.queue.table.read(task.id) !== claimedBy(workerId)) return;
    try {
      sendPayload(task, worker);
    } catch (error) {
      this.stop(task, error);
    }
  }

  private unblockWorkers(): void {
    if (this.settings.concurrency > 1) this.workers.postToAll({ type: 'resume' });
  }

  private fail(task: Task, reason: unknown): void {
    if (task.settled) return;
    task.reject(reason);
    this.forget(task);
  }

  private complete(task: Task, failed: boolean, value: unknown): void {
    this.completed++;
    if (failed) task.reject(value);
    else task.resolve(value);
    this.forget(task);
  }

  private forget(task: Task): void {
    const { concurrency, maxThreads } = this.settings;
    task.settled = true;
    task.cancelTimeout?.();
    task.cancelAbort?.();
    discardPayloadCopies(task, this.workers);
    this.queue.remove(task);
    this.load -= task.exclusive ? concurrency : 1;
    if (this.needsDrain && this.load < maxThreads * concurrency) this.setNeedsDrain(false);
    if (--this.pending === 0) this.checkIdle();
  }

  private checkIdle(): void {
    if (this.pending > 0 || this.broadcasts.size > 0) return;
    this.replies.queue.unref();
    this.finish?.();
  }

  private setNeedsDrain(needed: boolean): void {
    this.needsDrain = needed;
    const event = needed ? 'needsDrain' : 'drain';
    if (this.events.listenerCount(event) > 0) this.emitSoon(event, needed);
  }

  // Not at once: a listener may throw, or call the pool in the middle of its work.
  private emitSoon(event: string, needed: boolean): void {
    soon(() => this.needsDrain === needed && this.events.emit(event));
  }
}

function poolClosed(): DwcasError {
  return new DwcasError('ERR_CLOSED', 'The pool is closed');
}
