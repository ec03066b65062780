// Follows each task from `run` until its promise settles.
import type { EventEmitter } from 'node:events';
import { timedOut } from '../bridge/status.js';
import { Queue } from '../containers/queue.js';
import { DwcasError } from '../errors.js';
import { afterAbort, afterTimeout } from '../waiting/alarms.js';
import { afterTurn, now, soon } from '../waiting/loop.js';
import { ownerOf, SLOTS, startedBy, takenBy } from './board.js';
import { asCargo, type Cargo, pack, unpack } from './cargo.js';
import { Crew, type Employer } from './crew.js';
import { Errands } from './errands.js';
import { Outcome, type Reply, type Report } from './messages.js';
import { isMoved, withTransfers } from './moved.js';
import {
  BROADCAST_OPTIONS,
  RUN_OPTIONS,
  readSettings,
  readTerms,
  type Settings,
  type Terms,
} from './options.js';
import { Outbox } from './outbox.js';
import { QueueEnd } from './queue-end.js';
import { offer, ship, withdrawOffer } from './shipping.js';
import { Task } from './task.js';
import { findWorkerFile, type Thread } from './thread.js';
import { type Thrown, unpackThrown } from './thrown.js';
import { Timing } from './timing.js';

// The event loop gets a turn after this many replies in a row.
const LONGEST_RUN = 1024;

export class Scheduler implements Employer {
  readonly settings: Settings;
  readonly crew: Crew;
  readonly timing: Timing | undefined;
  readonly created = now();
  completed = 0;
  needsDrain = false;
  private accepted = 0;
  /** Tasks that have not settled. */
  private pending = 0;
  /** The places in workers that they need. One that runs alone needs all of a worker's. */
  private load = 0;
  private readonly outbox: Outbox;
  private readonly replies: QueueEnd<Reply>;
  private readonly errands = new Errands(() => this.checkIdle());
  private closed: Promise<void> | undefined = undefined;
  /** Set while the pool is closing, until it has told its workers to end. */
  private finish: (() => void) | undefined = undefined;

  constructor(
    options: unknown,
    private readonly events: EventEmitter,
  ) {
    this.settings = readSettings(options);
    const file = findWorkerFile();
    this.timing = this.settings.recordTiming ? new Timing() : undefined;
    this.outbox = new Outbox(this.settings.concurrency, (task, error) => this.fail(task, error));
    this.replies = new QueueEnd(new Queue<Reply>({ capacity: SLOTS }).unref());
    const shared = {
      tickets: this.outbox.line.queue.handle,
      replies: this.replies.queue.handle,
      board: this.outbox.board.buffer,
    };
    this.crew = new Crew(file, this.settings, shared, this, events);
    try {
      while (this.crew.active.length < this.settings.minThreads) this.crew.start();
    } catch (error) {
      this.close();
      throw error;
    }
    this.replies.listen(() => this.serve());
    this.serve();
  }

  get queueSize(): number {
    return this.excess(this.pending, this.load, this.crew.active.length);
  }

  get idleThreads(): number {
    return Math.max(this.crew.active.length - this.demand(), 0);
  }

  demand(): number {
    return Math.ceil(this.load / this.settings.concurrency);
  }

  /** It throws if it does not accept the task. */
  run(given: unknown, options: unknown): Promise<unknown> {
    const terms = readTerms(options, RUN_OPTIONS);
    const input = terms.transferList?.length ? withTransfers(given, terms.transferList) : given;
    this.checkAccepts(terms);
    if (terms.retries > 0 && isMoved(input))
      throw new TypeError('A task with transfers cannot have retries: its input can go only once');
    const task = new Task(terms, this.accepted++);
    const { concurrency, maxThreads, maxQueue } = this.settings;
    const load = this.load + (task.alone ? concurrency : 1);
    if (maxQueue !== Infinity && this.excess(this.pending + 1, load, maxThreads) > maxQueue)
      throw new DwcasError('ERR_QUEUE_FULL', `The pool's queue is at its limit of ${maxQueue}`);
    if (this.timing !== undefined) task.accepted = now();
    this.load = load;
    const lone = ++this.pending === 1;
    try {
      this.outbox.add(task, input, lone);
    } catch (error) {
      this.fail(task, error);
    }
    // A getter of the input may have destroyed the pool.
    if (this.closed !== undefined && this.finish === undefined) this.fail(task, poolClosed());
    if (task.settled) return task.promise;
    this.replies.queue.ref();
    const { length } = this.crew.active;
    if (length < maxThreads && (load > length * concurrency || length < this.settings.minThreads))
      this.crew.fill(true);
    if (task.cargo !== undefined && this.queueSize === 0) offer(task, this.crew);
    if (terms.signal !== undefined) this.watch(task, terms.signal);
    if (!this.needsDrain && this.load >= maxThreads * concurrency) this.setNeedsDrain(true);
    return task.promise;
  }

  broadcast(input: unknown, options: unknown): Promise<unknown[]> {
    const terms = readTerms(options, BROADCAST_OPTIONS);
    if (isMoved(input)) throw new TypeError('A broadcast cannot transfer its input');
    const cargo = asCargo(pack({ input }));
    this.checkAccepts(terms);
    const { name = this.settings.name, filename = this.settings.filename as string } = terms;
    this.crew.fill(true);
    this.crew.checkStaffed();
    const results = this.errands.send(this.crew.active, { name, filename }, cargo);
    if (results.length > 0) this.replies.queue.ref();
    return Promise.all(results);
  }

  close(): Promise<void> {
    this.closed ??= new Promise((resolve) => {
      const { closeTimeout } = this.settings;
      const giveUp = (): void => {
        this.warn(timedOut(closeTimeout));
        this.destroy();
      };
      const cancel = closeTimeout === Infinity ? undefined : afterTimeout(closeTimeout, giveUp);
      this.finish = () => {
        this.finish = undefined;
        cancel?.();
        this.crew.dismiss().then(() => {
          this.outbox.line.dispose();
          this.replies.dispose();
          soon(() => this.events.emit('close'));
          resolve();
        });
      };
    });
    this.checkIdle();
    return this.closed;
  }

  /** Rejects the newest tasks, until the workers have room for the rest. */
  shed(): void {
    const reason = poolClosed();
    for (const task of this.outbox.all().sort((a, b) => b.serial - a.serial)) {
      if (this.queueSize === 0) break;
      this.withdraw(task, reason);
    }
    this.unblockWorkers();
  }

  destroy(): Promise<void> {
    const closed = this.close();
    if (this.finish === undefined) return closed;
    this.collect();
    const reason = new DwcasError('ERR_CLOSED', 'The pool was destroyed');
    this.errands.rejectAll(reason);
    for (const task of this.outbox.all()) {
      if (task.id !== 0) this.outbox.board.cancel(task.id);
      this.fail(task, reason);
    }
    this.finish?.();
    return closed;
  }

  replied(reply: Reply, cargo: Cargo | undefined): void {
    if (typeof reply !== 'number') {
      this.readReport(reply, cargo);
    } else {
      const task = reply === 0 ? undefined : this.outbox.find(Math.abs(reply));
      const result = reply > 0 ? this.outbox.board.number(reply) : undefined;
      if (task !== undefined) this.complete(task, false, result);
    }
    this.outbox.flush();
  }

  recover(thread: Thread, death: DwcasError): boolean {
    // Whatever it had finished is in the queue by now.
    this.collect();
    let noticed = this.errands.recover(thread, death, this.crew);
    for (const task of this.outbox.seated()) {
      const word = this.outbox.board.read(task.id);
      const started = word === startedBy(thread.serial);
      if (!started && word !== takenBy(thread.serial)) continue;
      if (task.spent || (started && ++task.deaths > task.terms.retries)) {
        this.complete(task, true, death);
        noticed = true;
      } else {
        this.rerun(task, started);
      }
    }
    this.outbox.flush();
    return noticed;
  }

  strand(reason: DwcasError): void {
    // A worker that is leaving still finishes what it has.
    for (const task of this.outbox.all()) this.withdraw(task, reason);
  }

  /** With no listener it is a warning, so that one task's stray error does not end the process. */
  warn(error: Error): void {
    soon(() => {
      if (this.events.listenerCount('error') > 0) this.events.emit('error', error);
      else process.emitWarning(error);
    });
  }

  private checkAccepts(terms: Readonly<Terms>): void {
    if (this.closed !== undefined) throw poolClosed();
    if (terms.filename === undefined && this.settings.filename === undefined)
      throw new TypeError('filename must be provided to run() or in options object');
  }

  /** How many of those tasks that many workers have no place for. */
  private excess(tasks: number, load: number, threads: number): number {
    const over = load - threads * this.settings.concurrency;
    return over > 0 ? Math.ceil((over * tasks) / load) : 0;
  }

  private serve(): void {
    for (let run = 0; run < LONGEST_RUN; run++) {
      const reply = this.replies.queue.tryPop();
      if (reply !== undefined) this.replied(reply, undefined);
      else if (this.replies.arm()) return;
    }
    afterTurn();
  }

  /** Reads the replies that have come, before judging a task by the lack of one. */
  private collect(): void {
    const { queue } = this.replies;
    for (let left = queue.size; left > 0; left--) this.replied(queue.tryPop() ?? 0, undefined);
    for (const thread of this.crew.all.values()) thread.drain();
  }

  private readReport(report: Report, cargo: Cargo | undefined): void {
    const { id, outcome } = report;
    const task = id > 0 ? this.outbox.find(id) : undefined;
    if (outcome === Outcome.Starting) {
      if (task !== undefined) this.starting(task, report.value as number);
      else this.errands.markStarted(id);
    } else if (outcome === Outcome.WantsCargo) {
      if (task !== undefined) this.supply(task, report.value as number);
    } else {
      let { value } = report;
      let failed = outcome === Outcome.Threw;
      try {
        if (cargo !== undefined) value = unpack(cargo, 'value');
        if (failed) value = unpackThrown(value as Thrown);
      } catch (error) {
        [failed, value] = [true, error];
      }
      if (task === undefined) {
        this.errands.settle(id, failed, value);
        return;
      }
      const { began = 0, ended = 0 } = report;
      this.timing?.record(began - task.accepted, ended - began);
      this.complete(task, failed, value);
    }
  }

  private starting(task: Task, serial: number): void {
    const { timeout } = task.terms;
    this.unblockWorkers();
    task.cancelTimeout?.();
    if (timeout === Infinity) return;
    task.cancelTimeout = afterTimeout(timeout, () => this.expire(task, serial));
  }

  private expire(task: Task, serial: number): void {
    const { cancelTimeout } = task;
    this.collect();
    if (task.settled || task.cancelTimeout !== cancelTimeout) return;
    if (this.outbox.board.read(task.id) === startedBy(serial))
      this.stop(task, timedOut(task.terms.timeout));
    // A start is announced just before it. If the worker died between, the next announces it again.
    else if (this.crew.all.has(serial)) this.starting(task, serial);
  }

  private watch(task: Task, signal: AbortSignal): void {
    const abort = (): void => this.stop(task, signal.reason);
    // A getter of the input may have aborted it.
    if (signal.aborted) abort();
    else if (!task.settled) task.cancelAbort = afterAbort(signal, abort);
  }

  /** Takes a task back, unless a worker has it. */
  private withdraw(task: Task, reason: unknown): void {
    if (task.id === 0 || this.outbox.board.advance(task.id, task.id, 0)) this.fail(task, reason);
  }

  /** Takes a task back, wherever it is. */
  private stop(task: Task, reason: unknown): void {
    const { id } = task;
    const word = id === 0 ? 0 : this.outbox.board.cancel(id);
    const thread = word < 0 ? this.crew.all.get(ownerOf(word)) : undefined;
    if (thread?.desk.condemn(id)) this.crew.kill(thread);
    this.fail(task, reason);
    if (word > 0) this.unblockWorkers();
    this.crew.fill(false);
  }

  private rerun(task: Task, started: boolean): void {
    task.cancelTimeout?.();
    task.cancelTimeout = undefined;
    withdrawOffer(task, this.crew);
    // Another task may have been the cause, or this one may be the end of others again.
    if (started && !task.alone) {
      task.alone = true;
      this.load += this.settings.concurrency - 1;
    }
    try {
      this.outbox.resend(task);
    } catch (error) {
      this.fail(task, error);
    }
  }

  private supply(task: Task, serial: number): void {
    const thread = this.crew.all.get(serial);
    if (thread === undefined || this.outbox.board.read(task.id) !== takenBy(serial)) return;
    try {
      ship(task, thread);
    } catch (error) {
      this.stop(task, error);
    }
  }

  private unblockWorkers(): void {
    if (this.settings.concurrency > 1) this.crew.tellAll({ type: 'look' });
  }

  private fail(task: Task, reason: unknown): void {
    if (task.settled) return;
    task.reject(reason);
    this.forget(task);
  }

  private complete(task: Task, failed: boolean, value: unknown): void {
    this.completed++;
    if (failed) task.reject(value);
    else task.resolve(value);
    this.forget(task);
  }

  private forget(task: Task): void {
    const { concurrency, maxThreads } = this.settings;
    task.settled = true;
    task.cancelTimeout?.();
    task.cancelAbort?.();
    withdrawOffer(task, this.crew);
    this.outbox.remove(task);
    this.load -= task.alone ? concurrency : 1;
    if (this.needsDrain && this.load < maxThreads * concurrency) this.setNeedsDrain(false);
    if (--this.pending === 0) this.checkIdle();
  }

  private checkIdle(): void {
    if (this.pending > 0 || this.errands.size > 0) return;
    this.replies.queue.unref();
    this.finish?.();
  }

  private setNeedsDrain(needed: boolean): void {
    this.needsDrain = needed;
    const event = needed ? 'needsDrain' : 'drain';
    if (this.events.listenerCount(event) > 0) this.emitSoon(event, needed);
  }

  // Not at once: a listener may throw, or call the pool in the middle of its work.
  private emitSoon(event: string, needed: boolean): void {
    soon(() => this.needsDrain === needed && this.events.emit(event));
  }
}

function poolClosed(): DwcasError {
  return new DwcasError('ERR_CLOSED', 'The pool is closed');
}
