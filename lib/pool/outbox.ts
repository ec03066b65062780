// Gets tasks into the queue of tickets, in order, and finds them again by id.
import { Queue } from '../containers/queue.js';
import type { Parcel } from '../values/parcel.js';
import { Board, nextId, SLOTS, slotOf } from './board.js';
import { asCargo, type Cargo, isCargo, pack, packMoved, unpack } from './cargo.js';
import type { Ticket } from './messages.js';
import { isMoved } from './moved.js';
import { QueueEnd } from './queue-end.js';
import type { Task } from './task.js';

export class Outbox {
  readonly board = new Board();
  readonly line = new QueueEnd(new Queue<Ticket>({ capacity: SLOTS, leases: true }));
  /** By slot. */
  private readonly tasks: (Task | undefined)[] = [];
  /** The last id of each slot that is free. */
  private readonly free: number[] = [];
  /** Tasks that wait for a slot, or for room in the queue. */
  private readonly backlog = new Set<Task>();
  /** A new iterator would have to skip every entry that has been deleted. */
  private cursor: Iterator<Task, undefined> | undefined = undefined;
  private first: Task | undefined = undefined;

  constructor(
    private readonly concurrency: number,
    private readonly fail: (task: Task, error: unknown) => void,
  ) {}

  find(id: number): Task | undefined {
    const task = this.tasks[slotOf(id)];
    return task?.id === id ? task : undefined;
  }

  seated(): Task[] {
    return this.tasks.filter((task) => task !== undefined);
  }

  all(): Task[] {
    return [...this.seated(), ...this.backlog];
  }

  /** Takes the input as it is now. Its getters run once, and may do anything. */
  add(task: Task, input: unknown, lone: boolean): void {
    if (typeof input !== 'object' || input === null) {
      if (typeof input === 'function' || typeof input === 'symbol') pack({ input }); // It throws.
      task.input = input;
    } else if (isMoved(input)) {
      task.cargo = packMoved(input);
    } else if (task.terms.retries === 0 && this.backlog.size === 0 && this.seat(task, lone)) {
      const packed = pack(task.order(input, this.concurrency));
      if (task.settled || (!isCargo(packed) && this.line.send(packed))) return;
      this.unseat(task);
      this.keep(task, packed);
    } else {
      this.keep(task, pack({ input }));
    }
    if (!task.settled && (this.backlog.size > 0 || !this.send(task, lone))) this.backlog.add(task);
  }

  /** For a task whose worker has died. */
  resend(task: Task): void {
    this.unseat(task);
    if (!this.send(task, false)) this.backlog.add(task);
  }

  /** Moves tasks from the backlog while there is room. */
  flush(): void {
    while (this.backlog.size > 0) {
      this.cursor ??= this.backlog.values();
      this.first ??= this.cursor.next().value as Task;
      const task = this.first;
      try {
        if (!this.send(task, false)) return;
        this.leaveBacklog(task);
      } catch (error) {
        this.fail(task, error);
      }
    }
  }

  remove(task: Task): void {
    if (task.id !== 0) this.unseat(task);
    if (this.backlog.size > 0) this.leaveBacklog(task);
  }

  private leaveBacklog(task: Task): void {
    this.backlog.delete(task);
    if (task === this.first) this.first = undefined;
    if (this.backlog.size === 0) this.cursor = undefined;
  }

  private keep(task: Task, packed: Parcel | Cargo): void {
    if (isCargo(packed)) task.cargo = packed;
    else task.input = unpack(asCargo(packed), 'input');
  }

  /** Sends what the task has kept. No user code runs. */
  private send(task: Task, lone: boolean): boolean {
    if (!this.seat(task, lone)) return false;
    const { id, input } = task;
    let sent: boolean;
    if (typeof input === 'number' && task.usual) {
      this.board.setNumber(id, input);
      sent = this.line.sendNumber(id);
    } else {
      sent = this.line.send(this.packTicket(task));
    }
    if (!sent) this.unseat(task);
    return sent;
  }

  private packTicket(task: Task): Parcel {
    const packed = pack(task.order(task.input, this.concurrency));
    if (!isCargo(packed)) return packed;
    task.cargo = packed;
    task.input = undefined;
    const ticket = pack(task.order(undefined, this.concurrency));
    if (isCargo(ticket)) throw new RangeError('The name or filename of the task is too long');
    return ticket;
  }

  private seat(task: Task, lone: boolean): boolean {
    if (this.free.length === 0 && this.tasks.length === SLOTS) return false;
    task.id = nextId(this.free.pop() ?? 2 * this.tasks.length, lone);
    this.tasks[slotOf(task.id)] = task;
    this.board.open(task.id);
    return true;
  }

  private unseat(task: Task): void {
    this.tasks[slotOf(task.id)] = undefined;
    this.free.push(task.id);
    task.id = 0;
  }
}
