// A worker's loop: it takes tasks while admission.ts allows, and runs synchronous ones back to back.
//
// The invariant: a task's function is called only after this worker has swapped the task's slot to
// Started, and the lease on its message is acknowledged only after a swap, or once the message is
// stale. So wherever the worker dies, the task is either still in the queue or under this worker's
// id in the task table, and the pool can tell whether it began.
//
//   lease a message --> swap to Started --> call --> acknowledge --> reply
//         |                   ^
//         +--> swap to Claimed, acknowledge, and wait for the input, if that comes by the port
//
// The loop has three states:
//
//            the doorbell, a port message,           it replies to a task that
//            or the end of an awaited task           came to an idle pool
//   Waiting -------------------------------> Serving --------------------------> Armed
//           <-------------------------------         <--------------------------   |
//      ^     no task, no room, or the event           it leases another message    |
//      |     loop needs a turn                                                     |
//      +---------------------------------------------------------------------------+
import { receiveMessageOnPort } from 'node:worker_threads';
import { assert, CHECKS } from '../../assert.js';
import type { Lease } from '../../containers/leases.js';
import { Queue, type QueueHandle } from '../../containers/queue.js';
import { now } from '../../waiting/loop.js';
import { turnIsOverdue } from '../../waiting/turn.js';
import {
  type BroadcastCall,
  Outcome,
  type Setup,
  type TaskMessage,
  type TaskRequest,
  type ToWorker,
} from '../messages.js';
import { type PortPayload, unpack } from '../port-payload.js';
import { QueueEnd } from '../queue-end.js';
import { cameToIdlePool, claimedBy, startedBy, TaskTable } from '../task-table.js';
import { WorkerActivity } from '../worker-activity.js';
import { Admission } from './admission.js';
import type { Handler, Handlers } from './handlers.js';
import { IdleWatch } from './idle.js';
import { flushOutput, hasOutput } from './output.js';
import { PendingPayloads } from './pending-payloads.js';
import { ReplyWriter } from './reply-writer.js';

const enum LoopState {
  Waiting,
  Serving,
  /** Serving, with the doorbell already set to ring at the next push. */
  Armed,
}

// Saved now, since a task may replace `process.exit`.
const exit = process.exit.bind(process);

export class Runner {
  private readonly tasks: QueueEnd<TaskMessage>;
  private readonly table: TaskTable;
  private readonly activity: WorkerActivity;
  private readonly admission: Admission;
  private readonly replies: ReplyWriter;
  private readonly idle: IdleWatch;
  private readonly payloads = new PendingPayloads();
  private readonly broadcasts: BroadcastCall[] = [];
  private readonly defaultHandler: Handler;
  /** The word of a slot whose task this worker has started. */
  private readonly startedWord: number;
  private loop = LoopState.Waiting;
  /** For `maxTasksPerWorker`, which does not count broadcasts. */
  private tasksStarted = 0;

  constructor(
    private readonly setup: Setup,
    private readonly handlers: Handlers,
  ) {
    this.tasks = new QueueEnd(Queue.from(setup.tasks as QueueHandle<TaskMessage>));
    this.table = new TaskTable(setup.table);
    this.activity = new WorkerActivity(setup.activity);
    this.admission = new Admission(setup.concurrency, this.activity);
    this.replies = new ReplyWriter(setup, this.table);
    const report = (): void => this.replies.post({ type: 'idle' });
    this.idle = new IdleWatch(setup.idleTimeout, this.activity, report);
    this.startedWord = startedBy(setup.workerId);
    this.defaultHandler = handlers.get(setup.filename as string, setup.name);
  }

  start(): void {
    this.setup.port.on('message', (message: ToWorker) => {
      this.onMessage(message);
      this.serve();
    });
    // A message that cannot be deserialized names no task, and one may be waiting for it. So end
    // this worker, and let the pool recover whatever it had.
    this.setup.port.on('messageerror', (error) => {
      throw error;
    });
    this.replies.post({ type: 'ready' });
    this.idle.idleFrom(now());
    this.readPort();
    this.tasks.listen(() => this.serve());
    this.serve();
  }

  private onMessage(message: ToWorker): void {
    if (message.type === 'payload') this.payloads.receive(message.id, message.payload);
    else if (message.type === 'discard') this.payloads.receive(message.id, undefined);
    else if (message.type === 'broadcast') this.broadcasts.push(message.call);
    else if (message.type === 'retire') this.admission.retire();
    else this.admission.resume();
  }

  private readPort(): void {
    const { port } = this.setup;
    for (let got = receiveMessageOnPort(port); got; got = receiveMessageOnPort(port))
      this.onMessage(got.message);
  }

  private serve(): void {
    if (this.loop !== LoopState.Waiting) return;
    const { admission, activity } = this;
    this.loop = LoopState.Serving;
    try {
      while (admission.hasRoom && this.step());
    } finally {
      this.loop = LoopState.Waiting;
    }
    if (!admission.isIdle) return;
    if (admission.isRetiring && this.broadcasts.length === 0) exit(0);
    if (!activity.busy) return;
    const time = now();
    activity.endBusy(time);
    this.idle.idleFrom(time);
  }

  /** Takes one broadcast or task. False if there is nothing more to do for now. */
  private step(): boolean {
    if (turnIsOverdue()) {
      this.tasks.serveAfterTurn();
      return false;
    }
    if (this.broadcasts.length > 0) {
      this.runBroadcast(this.broadcasts.shift() as BroadcastCall);
      return true;
    }
    if (!this.admission.takesFromQueue) return false;
    const lease = this.tasks.queue.tryLease();
    if (lease === undefined) return this.loop !== LoopState.Armed && !this.tasks.arm();
    this.loop = LoopState.Serving;
    const message = lease.value;
    if (!this.activity.busy) this.activity.beginBusy(now());
    if (typeof message === 'number')
      this.runShortRequest(lease, message, this.defaultHandler, this.table.number(message));
    else if (message.exclusive !== undefined) this.runFullRequest(lease, message);
    else this.runShortRequest(lease, message.id, this.handlerFor(message), message.input);
    return true;
  }

  private handlerFor({ filename, name }: TaskRequest): Handler {
    if (filename === undefined && name === undefined) return this.defaultHandler;
    return this.handlers.get(filename ?? (this.setup.filename as string), name ?? this.setup.name);
  }

  /** Runs a task that is not exclusive, and whose input came with its message. */
  private runShortRequest(
    lease: Lease<TaskMessage>,
    id: number,
    handler: Handler,
    input: unknown,
  ): void {
    if (this.table.advance(id, id, this.startedWord)) this.call(id, handler, input, lease);
    else this.dropStale(lease);
  }

  /** Runs a task that may be exclusive, and whose input may come by the port. */
  private runFullRequest(lease: Lease<TaskMessage>, request: TaskRequest): void {
    const { id } = request;
    const handler = this.handlerFor(request);
    if (this.table.read(id) !== id) {
      this.dropStale(lease);
      return;
    }
    if (request.exclusive && !this.admission.tryEnterExclusive(id)) {
      lease.nack();
      return;
    }
    if (request.inputByPort) this.readPort();
    const payload = request.inputByPort ? this.payloads.take(id) : undefined;
    if (request.inputByPort && payload === undefined) {
      this.claimAndAwaitPayload(lease, request, handler);
    } else if (!this.tryStart(request, id, handler, payload, lease)) {
      this.admission.onTaskOver(id);
      this.dropStale(lease);
    }
  }

  private async claimAndAwaitPayload(
    lease: Lease<TaskMessage>,
    request: TaskRequest,
    handler: Handler,
  ): Promise<void> {
    const { id } = request;
    const claimed = claimedBy(this.setup.workerId);
    if (!this.table.advance(id, id, claimed)) {
      this.admission.onTaskOver(id);
      this.dropStale(lease);
      return;
    }
    lease.ack();
    this.admission.occupyPlace();
    const expected = this.payloads.expect(id);
    this.replies.notify(id, Outcome.WantsPayload);
    const payload = await expected;
    this.admission.freePlace();
    if (payload === undefined || !this.tryStart(request, claimed, handler, payload, undefined))
      this.admission.onTaskOver(id);
    this.serve();
  }

  /** Swaps the slot's word `from` to Started and calls the task. False if it has been cancelled. */
  private tryStart(
    { id, input, reportStart }: TaskRequest,
    from: number,
    handler: Handler,
    payload: PortPayload | undefined,
    lease: Lease<TaskMessage> | undefined,
  ): boolean {
    if (reportStart) this.replies.notify(id, Outcome.Starting);
    if (!this.table.advance(id, from, this.startedWord)) return false;
    this.call(id, payload === undefined ? handler : withPayload(handler, payload), input, lease);
    return true;
  }

  private runBroadcast({ id, filename, name, payload }: BroadcastCall): void {
    if (!this.activity.busy) this.activity.beginBusy(now());
    this.replies.notify(id, Outcome.Starting);
    this.call(id, withPayload(this.handlers.get(filename, name), payload), undefined, undefined);
  }

  // The reply tells the pool that the queue has room again, which its backlog may be waiting for.
  private dropStale(lease: Lease<TaskMessage>): void {
    lease.ack();
    this.replies.sendNumber(0);
  }

  /** Calls the function of a task, or with a negative `id` of a broadcast, and sees to its reply. */
  private call(id: number, handler: Handler, input: unknown, lease?: Lease<TaskMessage>): void {
    if (CHECKS) assert(this.activity.busy, 'a worker that runs a task counts as busy');
    const began = this.setup.recordTiming ? now() : 0;
    let result: unknown;
    let failed = false;
    let isAsync = false;
    try {
      result = handler(input);
      isAsync = isThenable(result);
    } catch (error) {
      result = error;
      failed = true;
    }
    lease?.ack();
    if (isAsync || hasOutput()) this.replyLater(id, failed, result, began);
    else this.reply(id, failed, result, began);
    if (id > 0 && ++this.tasksStarted === this.setup.maxTasks) {
      this.admission.retire();
      this.replies.post({ type: 'retiring' });
    }
  }

  /** Replies once the task's promise has settled and its console output has been written. */
  private async replyLater(
    id: number,
    threw: boolean,
    outcome: unknown,
    began: number,
  ): Promise<void> {
    let failed = threw;
    let result = outcome;
    this.admission.occupyPlace();
    try {
      if (!threw) result = await outcome;
    } catch (error) {
      failed = true;
      result = error;
    }
    if (hasOutput()) await flushOutput();
    this.admission.freePlace();
    this.reply(id, failed, result, began);
    this.serve();
  }

  private reply(id: number, failed: boolean, result: unknown, began: number): void {
    // A caller that awaits one task at a time sends the next as soon as it has this reply. Arm the
    // doorbell before replying, so that its push finds this worker awake and wakes no other.
    if (id > 0 && cameToIdlePool(id) && this.tasks.queue.size === 0) {
      while (!this.tasks.arm());
      if (this.loop === LoopState.Serving) this.loop = LoopState.Armed;
    }
    // The pool may cancel an exclusive task at any time, and give its slot to another task.
    const ownsSlot = id > 0 && !this.admission.isReserved;
    this.replies.sendResult(id, ownsSlot, failed, result, began);
    this.admission.onTaskOver(id);
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  const mayBe = (typeof value === 'object' && value !== null) || typeof value === 'function';
  return mayBe && typeof (value as PromiseLike<unknown>).then === 'function';
}

// Decodes the input once the task has started, so that an input too large for the heap counts as
// that task's crash. Otherwise the pool would send it to one worker after another.
function withPayload(handler: Handler, payload: PortPayload): Handler {
  return () => handler(unpack(payload, 'input'));
}
