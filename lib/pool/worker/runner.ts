// A worker's loop: it takes tickets while it has room, and runs synchronous tasks back to back.
import { receiveMessageOnPort } from 'node:worker_threads';
import type { Lease } from '../../containers/leases.js';
import { Queue, type QueueHandle } from '../../containers/queue.js';
import { afterTurn, now } from '../../waiting/loop.js';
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
import type { Handler, Handlers } from './handlers.js';
import { IdleWatch } from './idle.js';
import { flushOutput, hasOutput } from './output.js';
import { PendingPayloads } from './pending-payloads.js';
import { ReplyWriter } from './reply-writer.js';

// Before a task can replace it.
const exit = process.exit.bind(process);

function isThenable(value: unknown): value is PromiseLike<unknown> {
  const mayBe = (typeof value === 'object' && value !== null) || typeof value === 'function';
  return mayBe && typeof (value as PromiseLike<unknown>).then === 'function';
}

export class Runner {
  private readonly tasks: QueueEnd<TaskMessage>;
  private readonly table: TaskTable;
  private readonly activity: WorkerActivity;
  private readonly replies: ReplyWriter;
  private readonly idle: IdleWatch;
  private readonly payloads = new PendingPayloads();
  private readonly broadcasts: BroadcastCall[] = [];
  private readonly defaultHandler: Handler;
  /** This worker's word on the board. */
  private readonly started: number;
  /** Tasks that have been claimed and have not replied. */
  private running = 0;
  private taken = 0;
  /** The id of the task that it runs alone, or 0. */
  private exclusive = 0;
  /** The next ticket is for a task that runs alone, so it is left to other workers for now. */
  private blocked = false;
  /** The next push will ring the doorbell. */
  private armed = false;
  private serving = false;
  private retiring = false;

  constructor(
    private readonly setup: Setup,
    private readonly handlers: Handlers,
  ) {
    this.tasks = new QueueEnd(Queue.from(setup.tasks as QueueHandle<TaskMessage>));
    this.table = new TaskTable(setup.table);
    this.activity = new WorkerActivity(setup.activity);
    this.replies = new ReplyWriter(setup, this.table);
    const report = (): void => this.replies.post({ type: 'idle' });
    this.idle = new IdleWatch(setup.idleTimeout, this.activity, report);
    this.started = startedBy(setup.workerId);
    this.defaultHandler = this.handlerOf(setup.filename as string, setup.name);
  }

  start(): void {
    this.setup.port.on('message', (message: ToWorker) => {
      this.hear(message);
      this.serve();
    });
    // There is no telling whose input that was, so only this worker's end can settle the task.
    this.setup.port.on('messageerror', (error) => {
      throw error;
    });
    this.replies.post({ type: 'ready' });
    this.idle.idleFrom(now());
    this.readPort();
    this.tasks.listen(() => this.serve());
    this.serve();
  }

  private hear(message: ToWorker): void {
    if (message.type === 'payload') this.payloads.receive(message.id, message.payload);
    else if (message.type === 'discard') this.payloads.receive(message.id, undefined);
    else if (message.type === 'broadcast') this.broadcasts.push(message.call);
    else if (message.type === 'retire') this.retiring = true;
    else this.blocked = false;
  }

  private readPort(): void {
    const { port } = this.setup;
    for (let got = receiveMessageOnPort(port); got; got = receiveMessageOnPort(port))
      this.hear(got.message);
  }

  private serve(): void {
    if (this.serving) return;
    this.serving = true;
    this.armed = false;
    try {
      while (this.exclusive === 0 && this.running < this.setup.concurrency && this.step());
    } finally {
      this.serving = false;
    }
    if (this.running > 0 || this.exclusive !== 0) return;
    if (this.retiring && this.broadcasts.length === 0) exit(0);
    if (!this.activity.busy) return;
    const time = now();
    this.activity.endBusy(time);
    this.idle.idleFrom(time);
  }

  /** False if there is nothing more to do for now. */
  private step(): boolean {
    if (turnIsOverdue()) {
      afterTurn();
      return false;
    }
    if (this.broadcasts.length > 0) {
      this.runBroadcast(this.broadcasts.shift() as BroadcastCall);
      return true;
    }
    if (this.retiring || this.blocked) return false;
    const lease = this.tasks.queue.tryLease();
    if (lease === undefined) return !this.armed && !this.tasks.arm();
    this.armed = false;
    const message = lease.value;
    if (!this.activity.busy) this.activity.beginBusy(now());
    if (typeof message === 'number')
      this.runPlain(lease, message, this.defaultHandler, this.table.number(message));
    else if (message.exclusive !== undefined) this.runSpecial(lease, message);
    else this.runPlain(lease, message.id, this.handlerFor(message), message.input);
    return true;
  }

  private handlerFor({ filename, name }: TaskRequest): Handler {
    if (filename === undefined && name === undefined) return this.defaultHandler;
    return this.handlerOf(filename ?? (this.setup.filename as string), name ?? this.setup.name);
  }

  // Loading is then a part of the task, so that a file which ends its worker fails only that task.
  private handlerOf(filename: string, name: string): Handler {
    return this.handlers.get(filename, name) ?? this.loaderOf(filename, name);
  }

  private loaderOf(filename: string, name: string): Handler {
    return async (input) => (await this.handlers.load(filename, name))(input);
  }

  private runPlain(lease: Lease<TaskMessage>, id: number, handler: Handler, input: unknown): void {
    if (this.table.advance(id, id, this.started)) this.call(id, handler, input, lease);
    else this.discard(lease);
  }

  private runSpecial(lease: Lease<TaskMessage>, request: TaskRequest): void {
    const { id } = request;
    const handler = this.handlerFor(request);
    if (this.table.read(id) !== id) {
      this.discard(lease);
      return;
    }
    if (request.exclusive && this.running > 0) {
      this.blocked = true;
      lease.nack();
      return;
    }
    if (request.exclusive) {
      this.exclusive = id;
      this.activity.enterExclusive(id);
    }
    if (request.inputByPort) this.readPort();
    const payload = request.inputByPort ? this.payloads.take(id) : undefined;
    if (request.inputByPort && payload === undefined) {
      this.fetch(lease, request, handler);
    } else if (!this.begin(request, id, handler, payload, lease)) {
      this.leave(id);
      this.discard(lease);
    }
  }

  private async fetch(
    lease: Lease<TaskMessage>,
    request: TaskRequest,
    handler: Handler,
  ): Promise<void> {
    const { id } = request;
    const taken = claimedBy(this.setup.workerId);
    if (!this.table.advance(id, id, taken)) {
      this.leave(id);
      this.discard(lease);
      return;
    }
    lease.ack();
    this.running++;
    const expected = this.payloads.expect(id);
    this.replies.notify(id, Outcome.WantsPayload);
    const payload = await expected;
    this.running--;
    this.blocked = false;
    if (payload === undefined || !this.begin(request, taken, handler, payload, undefined))
      this.leave(id);
    this.serve();
  }

  /** False if the pool has taken the task back. */
  private begin(
    { id, input, reportStart }: TaskRequest,
    from: number,
    handler: Handler,
    payload: PortPayload | undefined,
    lease: Lease<TaskMessage> | undefined,
  ): boolean {
    if (reportStart) this.replies.notify(id, Outcome.Starting);
    if (!this.table.advance(id, from, this.started)) return false;
    this.call(id, payload === undefined ? handler : unpacking(handler, payload), input, lease);
    return true;
  }

  private runBroadcast({ id, filename, name, payload }: BroadcastCall): void {
    if (!this.activity.busy) this.activity.beginBusy(now());
    this.replies.notify(id, Outcome.Starting);
    this.call(id, unpacking(this.handlerOf(filename, name), payload), undefined, undefined);
  }

  private discard(lease: Lease<TaskMessage>): void {
    lease.ack();
    this.replies.bare(0);
  }

  private call(id: number, handler: Handler, input: unknown, lease?: Lease<TaskMessage>): void {
    const began = this.setup.recordTiming ? now() : 0;
    let result: unknown;
    let failed = false;
    let later = false;
    try {
      result = handler(input);
      later = isThenable(result);
    } catch (error) {
      result = error;
      failed = true;
    }
    lease?.ack();
    if (later || hasOutput()) this.replyLater(id, failed, result, began);
    else this.reply(id, failed, result, began);
    if (id > 0 && ++this.taken === this.setup.maxTasks) {
      this.retiring = true;
      this.replies.post({ type: 'retiring' });
    }
  }

  private async replyLater(id: number, threw: boolean, made: unknown, began: number) {
    let failed = threw;
    let result = made;
    this.running++;
    try {
      if (!threw) result = await made;
    } catch (error) {
      failed = true;
      result = error;
    }
    if (hasOutput()) await flushOutput();
    this.running--;
    this.blocked = false;
    this.reply(id, failed, result, began);
    this.serve();
  }

  private reply(id: number, failed: boolean, result: unknown, began: number): void {
    // The caller's next task may come at once. If this worker is known to be looking, that push
    // wakes no other.
    if (id > 0 && cameToIdlePool(id) && this.tasks.queue.size === 0) {
      while (!this.tasks.arm());
      this.armed = true;
    }
    this.replies.result(id, id > 0 && this.exclusive === 0, failed, result, began);
    this.leave(id);
  }

  // A worker that the pool is ending stays alone, and so takes nothing more.
  private leave(id: number): void {
    if (this.exclusive === id && this.activity.leaveExclusive(id)) this.exclusive = 0;
  }
}

// Inside the task, so that an input too large for the heap is that task's death.
function unpacking(handler: Handler, payload: PortPayload): Handler {
  return () => handler(unpack(payload, 'input'));
}
