// Reads the workers' replies, and passes each to the task or the broadcast that it is about.
// A reply about a task that has already settled is dropped.
import type { Broadcasts } from './broadcasts.js';
import { Outcome, type Reply, type Report } from './messages.js';
import { type PortPayload, unpack } from './port-payload.js';
import type { QueueEnd } from './queue-end.js';
import type { Task } from './task.js';
import type { TaskQueue } from './task-queue.js';
import { type Thrown, unpackThrown } from './thrown.js';
import type { Timing } from './timing.js';
import type { WorkerSet } from './worker-set.js';

// The event loop gets a turn after this many replies in a row.
const MOST_REPLIES_PER_TURN = 1024;

export interface ReplyListener {
  /** The worker is about to start a task whose request has `reportStart`. */
  onStarting(task: Task, workerId: number): void;
  /** The worker has claimed the task, and is waiting for its input. */
  onPayloadWanted(task: Task, workerId: number): void;
  /** `value` is what the task returned or, if it `failed`, what it threw. */
  onFinished(task: Task, failed: boolean, value: unknown): void;
}

export class ReplyReader {
  constructor(
    private readonly end: QueueEnd<Reply>,
    private readonly queue: TaskQueue,
    private readonly workers: WorkerSet,
    private readonly broadcasts: Broadcasts,
    private readonly timing: Timing | undefined,
    private readonly listener: ReplyListener,
  ) {}

  /** From now on, reads replies whenever the doorbell rings. */
  start(): void {
    this.end.listen(() => this.serve());
    this.serve();
  }

  /** Reads every reply that has come. Call it before failing a task for the lack of one. */
  catchUp(): void {
    const { queue } = this.end;
    for (let left = queue.size; left > 0; left--) this.read(queue.tryPop() ?? 0, undefined);
    for (const worker of this.workers.all.values()) worker.readPort();
  }

  /** Handles one reply, from the queue or from a port. Only one from a port has a `payload`. */
  read(reply: Reply, payload: PortPayload | undefined): void {
    if (typeof reply !== 'number') {
      this.readReport(reply, payload);
    } else {
      const task = reply === 0 ? undefined : this.queue.find(Math.abs(reply));
      const result = reply > 0 ? this.queue.table.number(reply) : undefined;
      if (task !== undefined) this.listener.onFinished(task, false, result);
    }
    // Any reply may mean a free slot, or room in the task queue.
    this.queue.flush();
  }

  private serve(): void {
    for (let count = 0; count < MOST_REPLIES_PER_TURN; count++) {
      const reply = this.end.queue.tryPop();
      if (reply !== undefined) this.read(reply, undefined);
      else if (this.end.arm()) return;
    }
    this.end.serveAfterTurn();
  }

  private readReport(report: Report, payload: PortPayload | undefined): void {
    const { id, outcome } = report;
    const task = id > 0 ? this.queue.find(id) : undefined;
    if (outcome === Outcome.Starting) {
      if (task !== undefined) this.listener.onStarting(task, report.value as number);
      else this.broadcasts.markStarted(id);
    } else if (outcome === Outcome.WantsPayload) {
      if (task !== undefined) this.listener.onPayloadWanted(task, report.value as number);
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
      this.timing?.record(began - task.acceptedAt, ended - began);
      this.listener.onFinished(task, failed, value);
    }
  }
}
