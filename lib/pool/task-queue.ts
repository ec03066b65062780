// The pool's side of the task queue: it gives each task a slot, pushes its message, and finds the
// task again by id. When slots or room run out, tasks wait in a backlog, and leave it in order.
import { assert, CHECKS } from '../assert.js';
import { Queue } from '../containers/queue.js';
import type { EncodedValue } from '../values/pack.js';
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
import { type Task, TaskState } from './task.js';
import { nextId, SLOTS, slotOf, TaskTable, unusedId } from './task-table.js';

export class TaskQueue {
  readonly table = new TaskTable();
  readonly end = new QueueEnd(new Queue<TaskMessage>({ capacity: SLOTS, leases: true }));
  /** The task in each slot that has ever been used. */
  private readonly tasks: (Task | undefined)[] = [];
  /** The last id of each slot that is free. */
  private readonly free: number[] = [];
  /** Tasks that wait for a slot, or for room in the queue. */
  private readonly backlog = new Set<Task>();
  /** Kept between flushes, since a new iterator would have to skip every deleted entry. */
  private cursor: Iterator<Task, undefined> | undefined = undefined;
  /** The oldest task in the backlog, if the cursor has already passed it. */
  private first: Task | undefined = undefined;

  constructor(
    private readonly concurrency: number,
    private readonly fail: (task: Task, error: unknown) => void,
  ) {}

  /** How many tasks have a slot or are in the backlog. */
  get size(): number {
    return this.tasks.length - this.free.length + this.backlog.size;
  }

  /** Undefined if the task has settled, or has been sent again under another id. */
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

  /** Copies the input and sends the task. The input's getters run once, and may settle the task. */
  add(task: Task, input: unknown, poolWasIdle: boolean): void {
    if (typeof input !== 'object' || input === null) {
      // Packing a function or a symbol throws the DataCloneError that the task must reject with.
      if (typeof input === 'function' || typeof input === 'symbol') pack({ input });
      task.input = input;
    } else if (isMoved(input)) {
      task.payload = packMoved(input);
    } else if (
      task.options.retries === 0 &&
      this.backlog.size === 0 &&
      this.assignSlot(task, poolWasIdle)
    ) {
      // The task will not be sent twice, so encode the input straight into its message.
      const packed = pack(task.request(input, this.concurrency));
      if (task.settled) return;
      if (!isPortPayload(packed) && this.end.send(packed)) {
        task.moveTo(TaskState.Sent);
        return;
      }
      this.releaseSlot(task);
      this.keepInput(task, packed);
    } else {
      this.keepInput(task, pack({ input }));
    }
    if (!task.settled && (this.backlog.size > 0 || !this.send(task, poolWasIdle)))
      this.joinBacklog(task);
  }

  /** Sends a task again after its worker has died. The new id makes its old message stale. */
  resend(task: Task): void {
    this.releaseSlot(task);
    task.moveTo(TaskState.Preparing);
    if (!this.send(task, false)) this.joinBacklog(task);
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
    if (task.hasSlot) this.releaseSlot(task);
    if (this.backlog.size > 0) this.leaveBacklog(task);
  }

  private joinBacklog(task: Task): void {
    task.moveTo(TaskState.Backlogged);
    this.backlog.add(task);
  }

  private leaveBacklog(task: Task): void {
    this.backlog.delete(task);
    if (task === this.first) this.first = undefined;
    if (this.backlog.size === 0) this.cursor = undefined;
  }

  private keepInput(task: Task, packed: EncodedValue | PortPayload): void {
    if (isPortPayload(packed)) task.payload = packed;
    else task.input = unpack(asPortPayload(packed), 'input');
  }

  /** Sends the task's own copy of the input, so no user code runs. False if there is no room. */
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
    if (sent) task.moveTo(TaskState.Sent);
    else this.releaseSlot(task);
    return sent;
  }

  private packMessage(task: Task): EncodedValue {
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
    task.id = nextId(this.free.pop() ?? unusedId(this.tasks.length), poolWasIdle);
    this.tasks[slotOf(task.id)] = task;
    this.table.open(task.id);
    return true;
  }

  private releaseSlot(task: Task): void {
    if (CHECKS) assert(this.find(task.id) === task, 'a task releases only its own slot');
    this.tasks[slotOf(task.id)] = undefined;
    this.free.push(task.id);
    task.id = 0;
  }
}
