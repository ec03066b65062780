// Gets tasks into the queue of tickets, in order, and finds them again by id.
import { Queue } from '../containers/queue.js';
import type { Parcel } from '../values/parcel.js';
import type { TaskMessage } from './messages.js';
import { isMoved } from './moved.js';
import {
  asPortPayload,
  isPortPayload,
  type PortPayload,
  pack,
  packMoved,
  unpack,
} from './port-payload.js';
import { QueueEnd } from './queue-end.js';
import type { Task } from './task.js';
import { nextId, SLOTS, slotOf, TaskTable } from './task-table.js';

export class TaskQueue {
  readonly table = new TaskTable();
  readonly end = new QueueEnd(new Queue<TaskMessage>({ capacity: SLOTS, leases: true }));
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

  withSlots(): Task[] {
    return this.tasks.filter((task) => task !== undefined);
  }

  all(): Task[] {
    return [...this.withSlots(), ...this.backlog];
  }

  /** Takes the input as it is now. Its getters run once, and may do anything. */
  add(task: Task, input: unknown, poolWasIdle: boolean): void {
    if (typeof input !== 'object' || input === null) {
      if (typeof input === 'function' || typeof input === 'symbol') pack({ input }); // It throws.
      task.input = input;
    } else if (isMoved(input)) {
      task.payload = packMoved(input);
    } else if (
      task.options.retries === 0 &&
      this.backlog.size === 0 &&
      this.assignSlot(task, poolWasIdle)
    ) {
      const packed = pack(task.request(input, this.concurrency));
      if (task.settled || (!isPortPayload(packed) && this.end.send(packed))) return;
      this.releaseSlot(task);
      this.keep(task, packed);
    } else {
      this.keep(task, pack({ input }));
    }
    if (!task.settled && (this.backlog.size > 0 || !this.send(task, poolWasIdle)))
      this.backlog.add(task);
  }

  /** For a task whose worker has died. */
  resend(task: Task): void {
    this.releaseSlot(task);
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
    if (task.id !== 0) this.releaseSlot(task);
    if (this.backlog.size > 0) this.leaveBacklog(task);
  }

  private leaveBacklog(task: Task): void {
    this.backlog.delete(task);
    if (task === this.first) this.first = undefined;
    if (this.backlog.size === 0) this.cursor = undefined;
  }

  private keep(task: Task, packed: Parcel | PortPayload): void {
    if (isPortPayload(packed)) task.payload = packed;
    else task.input = unpack(asPortPayload(packed), 'input');
  }

  /** Sends what the task has kept. No user code runs. */
  private send(task: Task, poolWasIdle: boolean): boolean {
    if (!this.assignSlot(task, poolWasIdle)) return false;
    const { id, input } = task;
    let sent: boolean;
    if (typeof input === 'number' && task.hasDefaults) {
      this.table.setNumber(id, input);
      sent = this.end.sendNumber(id);
    } else {
      sent = this.end.send(this.packMessage(task));
    }
    if (!sent) this.releaseSlot(task);
    return sent;
  }

  private packMessage(task: Task): Parcel {
    const packed = pack(task.request(task.input, this.concurrency));
    if (!isPortPayload(packed)) return packed;
    task.payload = packed;
    task.input = undefined;
    const message = pack(task.request(undefined, this.concurrency));
    if (isPortPayload(message))
      throw new RangeError('The name or filename of the task is too long');
    return message;
  }

  private assignSlot(task: Task, poolWasIdle: boolean): boolean {
    if (this.free.length === 0 && this.tasks.length === SLOTS) return false;
    task.id = nextId(this.free.pop() ?? 2 * this.tasks.length, poolWasIdle);
    this.tasks[slotOf(task.id)] = task;
    this.table.open(task.id);
    return true;
  }

  private releaseSlot(task: Task): void {
    this.tasks[slotOf(task.id)] = undefined;
    this.free.push(task.id);
    task.id = 0;
  }
}
