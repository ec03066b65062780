// Sends a worker's replies. It never waits for room: what the queue will not take goes by the port.
import type { MessagePort } from 'node:worker_threads';
import { Queue } from '../../containers/queue.js';
import { now } from '../../waiting/loop.js';
import type { Board } from '../board.js';
import { asCargo, type Cargo, isCargo, pack, packMoved } from '../cargo.js';
import { type FromWorker, Outcome, type Reply, type Report, type Setup } from '../messages.js';
import { isMoved } from '../moved.js';
import { QueueEnd } from '../queue-end.js';
import { packThrown } from '../thrown.js';

export class Replier {
  private readonly line: QueueEnd<unknown>;
  private readonly port: MessagePort;
  private readonly serial: number;
  private readonly recordTiming: boolean;

  constructor(
    setup: Setup,
    private readonly board: Board,
  ) {
    this.line = new QueueEnd(Queue.from(setup.replies));
    this.port = setup.port;
    this.serial = setup.serial;
    this.recordTiming = setup.recordTiming;
  }

  tell(message: FromWorker): void {
    this.port.postMessage(message);
  }

  notify(id: number, outcome: Outcome): void {
    this.report({ id, value: this.serial, outcome });
  }

  bare(reply: number): void {
    if (!this.line.sendNumber(reply)) this.post(reply, undefined);
  }

  /** `seated` says that the task's slot is its own until the pool has the reply. */
  result(id: number, seated: boolean, failed: boolean, value: unknown, began: number): void {
    if (seated && !failed && !this.recordTiming) {
      if (typeof value === 'number') this.board.setNumber(id, value);
      if (typeof value === 'number' || value === undefined) {
        this.bare(value === undefined ? -id : id);
        return;
      }
    }
    try {
      this.report(this.describe(id, failed, value, began));
    } catch (error) {
      this.report(this.describe(id, true, error, began));
    }
  }

  private describe(id: number, failed: boolean, result: unknown, began: number): Report {
    if (!failed && !this.recordTiming) return { id, value: result };
    const ended = now();
    if (failed) return { id, value: packThrown(result), outcome: Outcome.Threw, began, ended };
    return { id, value: result, outcome: Outcome.Returned, began, ended };
  }

  private report(report: Report): void {
    const packed = isMoved(report.value) ? packMoved(report.value) : pack(report);
    if (isCargo(packed) || !this.line.send(packed))
      this.post({ ...report, value: this.serial }, asCargo(packed));
  }

  private post(reply: Reply, cargo: Cargo | undefined): void {
    this.port.postMessage({ type: 'reply', reply, cargo }, cargo?.transfers);
  }
}
