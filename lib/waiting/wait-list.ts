// One thread's pending promises on one side of one object, served in call order.
//
// A wake-up carries nothing. The thread tries the oldest call again itself, so an item leaves its
// container only when there is a live call to resolve with it.
import { setImmediate } from 'node:timers';
import { addon, doorbell, words } from '../bridge/addon.js';
import { Limit, Mode, Status, Word } from '../bridge/protocol.js';
import { failure, timedOut } from '../bridge/status.js';
import { afterAbort, afterTimeout } from './alarms.js';
import { type Attempt, FOR_EVER, MISS, type Patience } from './options.js';

interface Call {
  readonly owner: object;
  readonly attempt: Attempt<unknown>;
  readonly resolve: (value: never) => void;
  readonly reject: (reason: unknown) => void;
  cancelTimeout: (() => void) | undefined;
  cancelAbort: (() => void) | undefined;
  pending: boolean;
  previous: Call | undefined;
  next: Call | undefined;
}

const active = new Set<WaitList>();

function setActive(list: WaitList, isActive: boolean): void {
  if (isActive) active.add(list);
  else active.delete(list);
  words[Word.Count] = active.size;
  addon.keepAlive();
}

doorbell.answer = (): void => {
  for (const list of active) list.serve();
};

export class WaitList {
  length = 0;
  /** While it is pending, it is first in line. See {@member startPause}. */
  pause: Promise<void> | undefined;
  readonly #member: { readonly slot: number };
  readonly #side: number;
  #first: Call | undefined;
  #last: Call | undefined;
  /** The call being tried. Its codec may do anything, to this list too. */
  #trying: Call | undefined;

  constructor(member: { readonly slot: number }, side: number) {
    this.#member = member;
    this.#side = side;
  }

  /** Joins the line. With `afterTurn`, the first try waits until the event loop has had a turn. */
  wait<T>(owner: object, attempt: Attempt<T>, patience: Patience, afterTurn = false): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const call: Call = {
        owner,
        attempt,
        resolve,
        reject,
        cancelTimeout: undefined,
        cancelAbort: undefined,
        pending: true,
        previous: this.#last,
        next: undefined,
      };
      const { timeout, signal } = patience;
      if (signal !== undefined) {
        if (signal.aborted) throw signal.reason;
        call.cancelAbort = afterAbort(signal, () => this.#giveUp(call, signal.reason));
      }
      if (timeout > 0 && timeout < Infinity)
        call.cancelTimeout = afterTimeout(timeout, () => this.#expire(call, timeout));
      if (this.#last === undefined) this.#first = call;
      else this.#last.next = call;
      this.#last = call;
      if (++this.length === 1) setActive(this, true);

      if (timeout === 0) this.#expire(call, timeout);
      else if (afterTurn) this.#holdPlace();
      else this.serve();
    });
  }

  /** For an empty list: a promise that only waits for the event loop to have a turn. */
  startPause(): Promise<void> {
    const end = (): void => {
      this.pause = undefined;
    };
    this.pause = this.wait(this, end, FOR_EVER, true);
    return this.pause;
  }

  /** Completes calls until one has to wait, and sees to it that the thread is woken for that one. */
  serve(): void {
    if (this.#trying !== undefined) return;
    for (let call = this.#first; call !== undefined; call = this.#first) {
      if (this.#complete(call)) continue;
      const status = this.tell(addon.arm, this.length);
      if (status === Status.Ok) return;
      if (status !== Status.Declined) this.#reject(call, failure(status));
    }
    this.tell(addon.stopWaiting, 0);
  }

  serveLater(): void {
    setImmediate(() => this.serve());
  }

  /** For a disposed attachment. Whatever its reservations had received goes to other waiters. */
  rejectAllOf(owner: object): void {
    if (this.length === 0) return;
    for (let call = this.#first; call !== undefined; call = call.next) {
      if (call.owner === owner && call !== this.#trying)
        this.#reject(call, failure(Status.Invalid));
    }
    this.serve();
  }

  /** Makes one of the native calls that take a side and a count. */
  tell(native: () => void, count: number): Status {
    words[Word.Slot] = this.#member.slot;
    words[Word.Mode] = this.#side;
    words[Word.Count] = count;
    native();
    return words[Word.Status];
  }

  /** False if the take at that place in line has been handed something, and must collect it. */
  withdraw(place: number): boolean {
    return this.#side === Mode.Giving || this.tell(addon.withdraw, place) !== Status.Declined;
  }

  // A dual algorithm's order is that of the calls, so the reservation is not put off.
  #holdPlace(): void {
    this.tell(addon.arm, this.length);
    this.serveLater();
  }

  #complete(call: Call): boolean {
    this.#trying = call;
    try {
      const result = call.attempt(Mode.Waiting);
      if (result === MISS) return false;
      this.#remove(call);
      call.resolve(result as never);
    } catch (error) {
      this.#reject(call, error);
    } finally {
      this.#trying = undefined;
    }
    return true;
  }

  #expire(call: Call, timeout: number): void {
    this.serve(); // The thread may have been too busy to answer a wake-up.
    if (call.pending) this.#giveUp(call, timedOut(timeout));
  }

  #giveUp(call: Call, reason: unknown): void {
    if (this.#trying !== undefined) {
      queueMicrotask(() => this.#giveUp(call, reason));
      return;
    }
    while (call.pending) {
      if (this.withdraw(this.#placeOf(call))) this.#reject(call, reason);
      // Calls that share an aborted signal must not be served before their own turn to give up.
      else this.#complete(this.#first as Call);
    }
    queueMicrotask(() => this.serve());
  }

  #placeOf(call: Call): number {
    let place = 0;
    for (
      let ahead = call.previous;
      ahead !== undefined && place < Limit.ReservationsPerThread;
      ahead = ahead.previous
    )
      place++;
    return place;
  }

  #reject(call: Call, reason: unknown): void {
    this.#remove(call);
    call.reject(reason);
  }

  #remove(call: Call): void {
    if (!call.pending) return;
    call.pending = false;
    if (call.previous === undefined) this.#first = call.next;
    else call.previous.next = call.next;
    if (call.next === undefined) this.#last = call.previous;
    else call.next.previous = call.previous;
    if (--this.length === 0) setActive(this, false);
    call.cancelTimeout?.();
    call.cancelAbort?.();
  }
}
