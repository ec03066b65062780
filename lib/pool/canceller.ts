// Takes tasks back before they finish: on a time-out, on an abort, or when the pool cannot run them.
//
// Cancelling a task's slot keeps any worker from starting it. A task that has started can be stopped
// only by terminating its worker, which is done only while that worker runs the task exclusively.
import { timedOut } from '../bridge/status.js';
import { afterAbort, afterTimeout } from '../waiting/alarms.js';
import type { ReplyReader } from './reply-reader.js';
import type { Task } from './task.js';
import type { TaskQueue } from './task-queue.js';
import { ownerOf, SlotState, startedBy, stateOf } from './task-table.js';
import type { WorkerSet } from './worker-set.js';

export class Canceller {
  /** `fail` rejects a task, unless it has settled. */
  constructor(
    private readonly queue: TaskQueue,
    private readonly workers: WorkerSet,
    private readonly replies: ReplyReader,
    private readonly fail: (task: Task, reason: unknown) => void,
  ) {}

  watchSignal(task: Task, signal: AbortSignal): void {
    const abort = (): void => this.cancel(task, signal.reason);
    // A getter of the input may have aborted the signal since `run` checked it.
    if (signal.aborted) abort();
    else if (!task.settled) task.cancelAbort = afterAbort(signal, abort);
  }

  /** A worker is about to start the task: its time-out begins, and it has left the queue. */
  onStarting(task: Task, workerId: number): void {
    const { timeout } = task.options;
    this.workers.resumeDeferring();
    task.cancelTimeout?.();
    if (timeout === Infinity) return;
    task.cancelTimeout = afterTimeout(timeout, () => this.onTimeout(task, workerId));
  }

  /** Rejects the task, unless a worker has claimed or started it. */
  cancelIfWaiting(task: Task, reason: unknown): void {
    if (!task.hasSlot || this.queue.table.cancelIfQueued(task.id)) this.fail(task, reason);
  }

  /** Rejects the task in any state, and replaces the worker that is running it exclusively. */
  cancel(task: Task, reason: unknown): void {
    const { id } = task;
    const word = task.hasSlot ? this.queue.table.cancel(id) : 0;
    const owner = ownerOf(word);
    const worker = owner === undefined ? undefined : this.workers.all.get(owner);
    if (worker?.activity.markForTermination(id)) this.workers.terminate(worker);
    this.fail(task, reason);
    if (stateOf(word) === SlotState.Queued) this.workers.resumeDeferring();
    this.workers.startNeeded(false);
  }

  private onTimeout(task: Task, workerId: number): void {
    const { cancelTimeout } = task;
    // An unread reply may settle the task, or report a new start that sets another timer.
    this.replies.catchUp();
    if (task.settled || task.cancelTimeout !== cancelTimeout) return;
    if (this.queue.table.read(task.id) === startedBy(workerId)) {
      this.cancel(task, timedOut(task.options.timeout));
    } else if (this.workers.all.has(workerId)) {
      // A worker reports a start just before it swaps the slot, and this one has yet to swap, so
      // wait again. Had it died in between, the next worker would report its own start.
      this.onStarting(task, workerId);
    }
  }
}
