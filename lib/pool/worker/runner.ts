// A worker's loop: it takes tickets while it has room, and runs synchronous tasks back to back.
import { receiveMessageOnPort } from 'node:worker_threads';
import type { Lease } from '../../containers/leases.js';
import { Queue, type QueueHandle } from '../../containers/queue.js';
import { afterTurn, now } from '../../waiting/loop.js';
import { turnIsOverdue } from '../../waiting/turn.js';
import { Board, isLone, startedBy, takenBy } from '../board.js';
import { type Cargo, unpack } from '../cargo.js';
import { Desk } from '../desk.js';
import {
  type Errand,
  type Order,
  Outcome,
  type Setup,
  type Ticket,
  type ToWorker,
} from '../messages.js';
import { QueueEnd } from '../queue-end.js';
import type { Handler, Handlers } from './handlers.js';
import { Hold } from './hold.js';
import { IdleWatch } from './idle.js';
import { flushOutput, hasOutput } from './output.js';
import { Replier } from './replier.js';

// Before a task can replace it.
const exit = process.exit.bind(process);

function isThenable(value: unknown): value is PromiseLike<unknown> {
  const mayBe = (typeof value === 'object' && value !== null) || typeof value === 'function';
  return mayBe && typeof (value as PromiseLike<unknown>).then === 'function';
}

export class Runner {
  private readonly tickets: QueueEnd<Ticket>;
  private readonly board: Board;
  private readonly desk: Desk;
  private readonly replier: Replier;
  private readonly idle: IdleWatch;
  private readonly hold = new Hold();
  private readonly errands: Errand[] = [];
  private readonly usualHandler: Handler;
  /** This worker's word on the board. */
  private readonly started: number;
  /** Tasks that have been claimed and have not replied. */
  private running = 0;
  private taken = 0;
  /** The id of the task that it runs alone, or 0. */
  private alone = 0;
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
    this.tickets = new QueueEnd(Queue.from(setup.tickets as QueueHandle<Ticket>));
    this.board = new Board(setup.board);
    this.desk = new Desk(setup.desk);
    this.replier = new Replier(setup, this.board);
    const report = (): void => this.replier.tell({ type: 'idle' });
    this.idle = new IdleWatch(setup.idleTimeout, this.desk, report);
    this.started = startedBy(setup.serial);
    this.usualHandler = this.handlerOf(setup.filename as string, setup.name);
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
    this.replier.tell({ type: 'ready' });
    this.idle.idleFrom(now());
    this.readPort();
    this.tickets.listen(() => this.serve());
    this.serve();
  }

  private hear(message: ToWorker): void {
    if (message.type === 'cargo') this.hold.receive(message.id, message.cargo);
    else if (message.type === 'forget') this.hold.receive(message.id, undefined);
    else if (message.type === 'errand') this.errands.push(message.errand);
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
      while (this.alone === 0 && this.running < this.setup.concurrency && this.step());
    } finally {
      this.serving = false;
    }
    if (this.running > 0 || this.alone !== 0) return;
    if (this.retiring && this.errands.length === 0) exit(0);
    if (!this.desk.busy) return;
    const time = now();
    this.desk.clockOut(time);
    this.idle.idleFrom(time);
  }

  /** False if there is nothing more to do for now. */
  private step(): boolean {
    if (turnIsOverdue()) {
      afterTurn();
      return false;
    }
    if (this.errands.length > 0) {
      this.runErrand(this.errands.shift() as Errand);
      return true;
    }
    if (this.retiring || this.blocked) return false;
    const lease = this.tickets.queue.tryLease();
    if (lease === undefined) return !this.armed && !this.tickets.arm();
    this.armed = false;
    const ticket = lease.value;
    if (!this.desk.busy) this.desk.clockIn(now());
    if (typeof ticket === 'number')
      this.runPlain(lease, ticket, this.usualHandler, this.board.number(ticket));
    else if (ticket.alone !== undefined) this.runSpecial(lease, ticket);
    else this.runPlain(lease, ticket.id, this.handlerFor(ticket), ticket.input);
    return true;
  }

  private handlerFor({ filename, name }: Order): Handler {
    if (filename === undefined && name === undefined) return this.usualHandler;
    return this.handlerOf(filename ?? (this.setup.filename as string), name ?? this.setup.name);
  }

  // Loading is then a part of the task, so that a file which ends its worker fails only that task.
  private handlerOf(filename: string, name: string): Handler {
    return this.handlers.get(filename, name) ?? this.loaderOf(filename, name);
  }

  private loaderOf(filename: string, name: string): Handler {
    return async (input) => (await this.handlers.load(filename, name))(input);
  }

  private runPlain(lease: Lease<Ticket>, id: number, handler: Handler, input: unknown): void {
    if (this.board.advance(id, id, this.started)) this.call(id, handler, input, lease);
    else this.discard(lease);
  }

  private runSpecial(lease: Lease<Ticket>, order: Order): void {
    const { id } = order;
    const handler = this.handlerFor(order);
    if (this.board.read(id) !== id) {
      this.discard(lease);
      return;
    }
    if (order.alone && this.running > 0) {
      this.blocked = true;
      lease.nack();
      return;
    }
    if (order.alone) {
      this.alone = id;
      this.desk.enter(id);
    }
    if (order.shipped) this.readPort();
    const cargo = order.shipped ? this.hold.take(id) : undefined;
    if (order.shipped && cargo === undefined) {
      this.fetch(lease, order, handler);
    } else if (!this.begin(order, id, handler, cargo, lease)) {
      this.leave(id);
      this.discard(lease);
    }
  }

  private async fetch(lease: Lease<Ticket>, order: Order, handler: Handler): Promise<void> {
    const { id } = order;
    const taken = takenBy(this.setup.serial);
    if (!this.board.advance(id, id, taken)) {
      this.leave(id);
      this.discard(lease);
      return;
    }
    lease.ack();
    this.running++;
    const expected = this.hold.expect(id);
    this.replier.notify(id, Outcome.WantsCargo);
    const cargo = await expected;
    this.running--;
    this.blocked = false;
    if (cargo === undefined || !this.begin(order, taken, handler, cargo, undefined)) this.leave(id);
    this.serve();
  }

  /** False if the pool has taken the task back. */
  private begin(
    { id, input, announced }: Order,
    from: number,
    handler: Handler,
    cargo: Cargo | undefined,
    lease: Lease<Ticket> | undefined,
  ): boolean {
    if (announced) this.replier.notify(id, Outcome.Starting);
    if (!this.board.advance(id, from, this.started)) return false;
    this.call(id, cargo === undefined ? handler : unpacking(handler, cargo), input, lease);
    return true;
  }

  private runErrand({ id, filename, name, cargo }: Errand): void {
    if (!this.desk.busy) this.desk.clockIn(now());
    this.replier.notify(id, Outcome.Starting);
    this.call(id, unpacking(this.handlerOf(filename, name), cargo), undefined, undefined);
  }

  private discard(lease: Lease<Ticket>): void {
    lease.ack();
    this.replier.bare(0);
  }

  private call(id: number, handler: Handler, input: unknown, lease?: Lease<Ticket>): void {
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
      this.replier.tell({ type: 'spent' });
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
    if (id > 0 && isLone(id) && this.tickets.queue.size === 0) {
      while (!this.tickets.arm());
      this.armed = true;
    }
    this.replier.result(id, id > 0 && this.alone === 0, failed, result, began);
    this.leave(id);
  }

  // A worker that the pool is ending stays alone, and so takes nothing more.
  private leave(id: number): void {
    if (this.alone === id && this.desk.leave(id)) this.alone = 0;
  }
}

// Inside the task, so that an input too large for the heap is that task's death.
function unpacking(handler: Handler, cargo: Cargo): Handler {
  return () => handler(unpack(cargo, 'input'));
}
