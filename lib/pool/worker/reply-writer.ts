// Sends a worker's replies. It never waits for room: what the queue will not take goes by the port.
import type { MessagePort } from 'node:worker_threads';
import { Queue } from '../../containers/queue.js';
import { now } from '../../waiting/loop.js';
import { type FromWorker, Outcome, type Reply, type Report, type Setup } from '../messages.js';
import { isMoved } from '../moved.js';
import {
  asPortPayload,
  isPortPayload,
  type PortPayload,
  pack,
  packMoved,
} from '../port-payload.js';
import { QueueEnd } from '../queue-end.js';
import type { TaskTable } from '../task-table.js';
import { packThrown } from '../thrown.js';

export class ReplyWriter {
  private readonly end: QueueEnd<unknown>;
  private readonly port: MessagePort;
  private readonly workerId: number;
  private readonly recordTiming: boolean;

  constructor(
    setup: Setup,
    private readonly table: TaskTable,
  ) {
    this.end = new QueueEnd(Queue.from(setup.replies));
    this.port = setup.port;
    this.workerId = setup.workerId;
    this.recordTiming = setup.recordTiming;
  }

  post(message: FromWorker): void {
    this.port.postMessage(message);
  }

  /** Tells the pool that this worker is starting a task, or wants its payload. */
  notify(id: number, outcome: Outcome): void {
    this.sendReport({ id, value: this.workerId, outcome });
  }

  sendNumber(reply: number): void {
    if (!this.end.sendNumber(reply)) this.replyByPort(reply, undefined);
  }

  /**
   * `ownsSlot` says that no other task can get the slot before the pool has this reply. Only then may a
   * number be returned in the slot, where it could otherwise overwrite another task's input.
   */
  sendResult(id: number, ownsSlot: boolean, failed: boolean, value: unknown, began: number): void {
    if (ownsSlot && !failed && !this.recordTiming) {
      if (typeof value === 'number') this.table.setNumber(id, value);
      if (typeof value === 'number' || value === undefined) {
        this.sendNumber(value === undefined ? -id : id);
        return;
      }
    }
    try {
      this.sendReport(this.reportOf(id, failed, value, began));
    } catch (error) {
      // The result could not be cloned, so the task fails with the reason.
      this.sendReport(this.reportOf(id, true, error, began));
    }
  }

  private reportOf(id: number, failed: boolean, result: unknown, began: number): Report {
    if (!failed && !this.recordTiming) return { id, value: result };
    const ended = now();
    if (failed) return { id, value: packThrown(result), outcome: Outcome.Threw, began, ended };
    return { id, value: result, outcome: Outcome.Returned, began, ended };
  }

  private sendReport(report: Report): void {
    const packed = isMoved(report.value) ? packMoved(report.value) : pack(report);
    if (isPortPayload(packed) || !this.end.send(packed))
      this.replyByPort({ ...report, value: this.workerId }, asPortPayload(packed));
  }

  private replyByPort(reply: Reply, payload: PortPayload | undefined): void {
    this.port.postMessage({ type: 'reply', reply, payload }, payload?.transfers);
  }
}
