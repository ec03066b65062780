// A promise that waits on any number of objects at once, and has a place in line on none.
import { addon } from '../bridge/addon.js';
import { Status } from '../bridge/protocol.js';
import { failure, timedOut } from '../bridge/status.js';
import type { Attachment } from '../objects/attachment.js';
import { Call, type Impatient } from './call.js';
import {
  afterTurn,
  countPending,
  type Owner,
  soon,
  updateLoop,
  type Waiter,
  waiters,
} from './loop.js';
import { type Attempt, MISS, type Patience } from './options.js';

class Watch implements Waiter, Impatient<Call> {
  /** Its attempt may run a codec, which may do anything. */
  #trying = false;

  constructor(
    private readonly call: Call,
    private readonly sources: readonly Attachment[],
  ) {}

  start(patience: Patience, late: boolean): void {
    this.call.setAlarms(patience, this);
    waiters.add(this);
    for (const source of this.sources) countPending(source, 1);
    updateLoop();
    if (patience.timeout === 0) this.expire(this.call, 0);
    else if (late) afterTurn();
    else this.serve();
  }

  serve(): void {
    const { call } = this;
    if (this.#trying || !call.pending) return;
    this.#trying = true;
    try {
      do {
        for (const { member } of this.sources) if (member.takers.length > 0) member.takers.serve();
        if (call.signal?.aborted) throw call.signal.reason;
        const result = call.attempt(0);
        if (result === MISS) continue;
        this.#end();
        call.resolve(result as never);
      } while (call.pending && !this.#arm());
    } catch (error) {
      this.#end();
      call.reject(error);
    } finally {
      this.#trying = false;
    }
  }

  abandon(owner: Owner): void {
    if (this.sources.includes(owner as Attachment)) this.giveUp(this.call, failure(Status.Invalid));
  }

  suspend(): void {}

  expire(call: Call, timeout: number): void {
    this.serve();
    if (call.pending) this.giveUp(call, timedOut(timeout));
  }

  giveUp(call: Call, reason: unknown): void {
    if (this.#trying) {
      soon(() => this.giveUp(call, reason));
    } else if (call.pending) {
      this.#end();
      call.reject(reason);
    }
  }

  /** False if it must try again first. */
  #arm(): boolean {
    let armed = true;
    for (const { member } of this.sources) {
      const status = member.takers.tell(addon.arm, member.takers.length);
      if (status === Status.Declined) armed = false;
      else if (status !== Status.Ok) throw failure(status);
    }
    return armed;
  }

  #end(): void {
    waiters.delete(this);
    for (const source of this.sources) countPending(source, -1);
    updateLoop();
    this.call.end();
  }
}

/** Tries `attempt` whenever a source may have changed. If `late`, first the event loop has a turn. */
export function watch<T>(
  sources: readonly Attachment[],
  attempt: Attempt<T>,
  patience: Patience,
  late = false,
): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    new Watch(new Call(attempt, resolve, reject), sources).start(patience, late);
  });
}
