// Accepts tasks and settles them. It is the centre of a pool, and joins the other parts:
//
//   run --> TaskQueue --> workers --> ReplyReader --> onFinished ----+
//               ^            |                                       |
//               +-- resend --+-- onWorkerDeath --> no retry left ----+--> release
//                                                                    |
//           time-out, abort or close --> Canceller --> fail ---------+
//
// The invariant: a task that `run` accepts is counted in `Load` until it settles, which it does
// exactly once, through `release`. Between calls, each such task either has a slot or is in the
// backlog. The pool keeps the event loop alive while any task or broadcast is unsettled.
//
// The getters of an input are user code that runs in the middle of `run`. They may call the pool, so
// the task may be settled, and the pool closed, by the time that the input has been copied.
//
// The states are drawn where they are kept: a task's in task.ts and task-table.ts, a worker's in
// pool-worker.ts and worker/admission.ts, and the pool's in shutdown.ts.
import type { EventEmitter } from 'node:events';
import { assert, CHECKS } from '../assert.js';
import { timedOut } from '../bridge/status.js';
import { Queue } from '../containers/queue.js';
import { DwcasError } from '../errors.js';
import { now, soon } from '../waiting/loop.js';
import { Broadcasts } from './broadcasts.js';
import { Canceller } from './canceller.js';
import { Load } from './load.js';
import type { Reply } from './messages.js';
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
import { asPortPayload, type PortPayload, pack } from './port-payload.js';
import { QueueEnd } from './queue-end.js';
import { type ReplyListener, ReplyReader } from './reply-reader.js';
import { PoolState, Shutdown } from './shutdown.js';
import { PayloadState, Task, TaskState } from './task.js';
import { TaskQueue } from './task-queue.js';
import { claimedBy, SLOTS, startedBy } from './task-table.js';
import { Timing } from './timing.js';
import { WorkerSet, type WorkerSetListener } from './worker-set.js';

export class Scheduler implements WorkerSetListener, ReplyListener {
  readonly settings: Settings;
  readonly workers: WorkerSet;
  readonly load: Load;
  readonly timing: Timing | undefined;
  readonly createdAt = now();
  completed = 0;
  private nextSequence = 0;
  private readonly queue: TaskQueue;
  /** Its `ref` and `unref` decide whether the pool keeps the event loop alive. */
  private readonly replyQueue: Queue<Reply>;
  private readonly replies: ReplyReader;
  private readonly broadcasts = new Broadcasts(() => this.releaseLoopIfIdle());
  private readonly canceller: Canceller;
  private readonly shutdown: Shutdown;

  constructor(
    options: unknown,
    private readonly events: EventEmitter,
  ) {
    const settings = readSettings(options);
    const file = findWorkerFile();
    const fail = (task: Task, reason: unknown): void => this.fail(task, reason);
    this.settings = settings;
    this.load = new Load(settings, events);
    this.timing = settings.recordTiming ? new Timing() : undefined;
    this.queue = new TaskQueue(settings.concurrency, fail);
    this.replyQueue = new Queue<Reply>({ capacity: SLOTS }).unref();
    const { queue, broadcasts, timing } = this;
    const replyEnd = new QueueEnd(this.replyQueue);
    const shared = {
      tasks: queue.end.queue.handle,
      replies: this.replyQueue.handle,
      table: queue.table.buffer,
    };
    const workers = new WorkerSet(file, settings, shared, this, events);
    this.workers = workers;
    this.replies = new ReplyReader(replyEnd, queue, workers, broadcasts, timing, this);
    this.canceller = new Canceller(queue, workers, this.replies, fail);
    this.shutdown = new Shutdown(workers, [queue.end.queue, this.replyQueue], events);
    try {
      while (workers.active.length < settings.minThreads) workers.start();
    } catch (error) {
      this.close();
      throw error;
    }
    this.replies.start();
  }

  get queueSize(): number {
    return this.load.waiting(this.workers.active.length);
  }

  get idleThreads(): number {
    return Math.max(this.workers.active.length - this.workersNeeded(), 0);
  }

  workersNeeded(): number {
    return this.load.workersNeeded;
  }

  /** Throws if it does not accept the task. Any later failure rejects the promise. */
  run(value: unknown, given: unknown): Promise<unknown> {
    const { load, workers } = this;
    const { concurrency, minThreads, maxThreads, maxQueue } = this.settings;
    const options = readTaskOptions(given, RUN_OPTIONS);
    const input = options.transferList?.length ? withTransfers(value, options.transferList) : value;
    this.checkAccepts(options);
    if (options.retries > 0 && isMoved(input))
      throw new TypeError('A task with transfers cannot have retries: its input can go only once');
    const task = new Task(options, this.nextSequence++);
    if (load.wouldOverflow(task))
      throw new DwcasError('ERR_QUEUE_FULL', `The pool's queue is at its limit of ${maxQueue}`);
    if (this.timing !== undefined) task.acceptedAt = now();
    load.add(task);
    const { places } = load;
    try {
      this.queue.add(task, input, load.tasks === 1);
    } catch (error) {
      this.fail(task, error);
    }
    // A getter of the input may have destroyed the pool, which misses a task that has no slot yet.
    if (this.shutdown.state === PoolState.Closed) this.fail(task, poolClosed());
    if (task.settled) return task.promise;
    this.replyQueue.ref();
    const { length } = workers.active;
    if (length < maxThreads && (places > length * concurrency || length < minThreads))
      workers.startNeeded(true);
    if (task.payload !== undefined && this.queueSize === 0) sendPayloadAhead(task, workers);
    if (options.signal !== undefined) this.canceller.watchSignal(task, options.signal);
    load.raiseNeedsDrainIfFull();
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
    if (results.length > 0) this.replyQueue.ref();
    return Promise.all(results);
  }

  close(): Promise<void> {
    const { closeTimeout } = this.settings;
    const closed = this.shutdown.begin(closeTimeout, () => {
      this.warn(timedOut(closeTimeout));
      this.destroy();
    });
    this.releaseLoopIfIdle();
    return closed;
  }

  /** Rejects the newest tasks, until the workers have room for the rest. */
  rejectExcess(): void {
    const reason = poolClosed();
    for (const task of this.queue.all().sort((a, b) => b.sequence - a.sequence)) {
      if (this.queueSize === 0) break;
      this.canceller.cancelIfWaiting(task, reason);
    }
    this.workers.resumeDeferring();
  }

  destroy(): Promise<void> {
    const closed = this.close();
    if (this.shutdown.state !== PoolState.Closing) return closed;
    this.replies.catchUp();
    const reason = new DwcasError('ERR_CLOSED', 'The pool was destroyed');
    this.broadcasts.rejectAll(reason);
    for (const task of this.queue.all()) {
      if (task.hasSlot) this.queue.table.cancel(task.id);
      this.fail(task, reason);
    }
    this.shutdown.finishIfClosing();
    return closed;
  }

  onReply(reply: Reply, payload: PortPayload | undefined): void {
    this.replies.read(reply, payload);
  }

  onStarting(task: Task, workerId: number): void {
    this.canceller.onStarting(task, workerId);
  }

  onPayloadWanted(task: Task, workerId: number): void {
    const worker = this.workers.all.get(workerId);
    if (worker === undefined || this.queue.table.read(task.id) !== claimedBy(workerId)) return;
    try {
      sendPayload(task, worker);
    } catch (error) {
      this.canceller.cancel(task, error);
    }
  }

  onFinished(task: Task, failed: boolean, value: unknown): void {
    if (CHECKS) assert(task.state === TaskState.Sent, 'only a task that was sent can finish');
    this.completed++;
    if (failed) task.reject(value);
    else task.resolve(value);
    this.release(task);
  }

  onWorkerDeath(worker: PoolWorker, death: DwcasError): boolean {
    // A task that the worker finished before it died keeps its result.
    this.replies.catchUp();
    let reported = this.broadcasts.reassign(worker, death, this.workers);
    for (const task of this.queue.withSlots()) {
      const word = this.queue.table.read(task.id);
      const started = word === startedBy(worker.id);
      if (!started && word !== claimedBy(worker.id)) continue;
      const inputLost = task.payloadState === PayloadState.Transferred;
      if (inputLost || (started && task.retriesUsed >= task.options.retries)) {
        this.onFinished(task, true, death);
        reported = true;
      } else {
        if (started) this.load.countRetry(task);
        this.resend(task);
      }
    }
    this.queue.flush();
    if (CHECKS) this.load.checkAgainst(this.queue.all());
    return reported;
  }

  onNoWorkers(reason: DwcasError): void {
    // A worker that is leaving still finishes the tasks that it has, so reject only the others.
    for (const task of this.queue.all()) this.canceller.cancelIfWaiting(task, reason);
  }

  /** Emits `error`, or with no listener a warning, so that a stray error does not end the process. */
  warn(error: Error): void {
    soon(() => {
      if (this.events.listenerCount('error') > 0) this.events.emit('error', error);
      else process.emitWarning(error);
    });
  }

  private checkAccepts(options: Readonly<TaskOptions>): void {
    if (this.shutdown.state !== PoolState.Open) throw poolClosed();
    if (options.filename === undefined && this.settings.filename === undefined)
      throw new TypeError('filename must be provided to run() or in options object');
  }

  private resend(task: Task): void {
    task.cancelTimeout?.();
    task.cancelTimeout = undefined;
    discardPayloadCopies(task, this.workers);
    try {
      this.queue.resend(task);
    } catch (error) {
      this.fail(task, error);
    }
  }

  /** Rejects a task that did not run to its end, and so does not count as completed. */
  private fail(task: Task, reason: unknown): void {
    if (task.settled) return;
    task.reject(reason);
    this.release(task);
  }

  /** Frees all that a task holds, once its promise has been settled. */
  private release(task: Task): void {
    const { load, queue } = this;
    task.moveTo(TaskState.Settled);
    task.cancelTimeout?.();
    task.cancelAbort?.();
    discardPayloadCopies(task, this.workers);
    queue.remove(task);
    load.remove(task);
    if (CHECKS) assert(queue.size <= load.tasks, 'no settled task has a slot or is in the backlog');
    if (load.tasks === 0) this.releaseLoopIfIdle();
  }

  /** With nothing unsettled, lets the process exit, and lets a pool that is closing finish. */
  private releaseLoopIfIdle(): void {
    if (this.load.tasks > 0 || this.broadcasts.size > 0) return;
    this.replyQueue.unref();
    this.shutdown.finishIfClosing();
  }
}

function poolClosed(): DwcasError {
  return new DwcasError('ERR_CLOSED', 'The pool is closed');
}
