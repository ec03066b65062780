// One thread's pending promises on one side of one object, served in call order.
//
// A wake-up carries nothing. The thread tries the oldest call again itself, so an item leaves its
// container only when there is a live call to resolve with it.
import { addon, words } from '../bridge/addon.js';
import { Limit, Mode, Status, Word } from '../bridge/protocol.js';
import { failure, timedOut } from '../bridge/status.js';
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
import { type Attempt, FOR_EVER, MISS, type Patience } from './options.js';

const NOBODY: Owner = { pending: 0, referenced: true };

class ListedCall extends Call {
  owner = NOBODY;
  previous: ListedCall | undefined = undefined;
  next: ListedCall | undefined = undefined;
}

export class WaitList implements Waiter, Impatient<ListedCall> {
  length = 0;
  /** While it is pending, it is first in line. See {@link startPause}. */
  pause: Promise<void> | undefined;
  /** For `block`. */
  readonly alone: readonly WaitList[] = [this];
  #first: ListedCall | undefined;
  #last: ListedCall | undefined;
  /** The call being tried. Its codec may do anything, to this list too. */
  #trying: ListedCall | undefined;

  constructor(
    readonly member: { readonly slot: number },
    readonly side: number,
  ) {}

  /** Joins the line. If it is `late`, the first try waits until the event loop has had a turn. */
  wait<T>(owner: Owner, attempt: Attempt<T>, patience: Patience, late = false): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const call = new ListedCall(attempt, resolve, reject);
      if (patience !== FOR_EVER) call.setAlarms(patience, this);
      call.owner = owner;
      call.previous = this.#last;
      if (this.#last === undefined) this.#first = call;
      else this.#last.next = call;
      this.#last = call;
      if (++this.length === 1) waiters.add(this);
      countPending(owner, 1);
      updateLoop();

      if (patience.timeout === 0) this.expire(call, 0);
      else if (late) this.#holdPlace();
      else this.serve();
    });
  }

  /** For an empty list: a promise that only waits for the event loop to have a turn. */
  startPause(): Promise<void> {
    const end = (): void => {
      this.pause = undefined;
    };
    this.pause = this.wait(NOBODY, end, FOR_EVER, true);
    return this.pause;
  }

  /** Completes calls until one has to wait, and sees to it that the thread is woken for that one. */
  serve(): void {
    if (this.#trying !== undefined) return;
    for (let call = this.#first; call !== undefined; call = this.#first) {
      // A listener that came earlier may have led here, or have kept the abort from this call's own.
      if (call.signal?.aborted && this.withdraw(0)) this.#reject(call, call.signal.reason);
      if (!call.pending || this.#complete(call)) continue;
      const status = this.tell(addon.arm, this.length);
      if (status === Status.Ok) return;
      if (status !== Status.Declined) this.#reject(call, failure(status));
    }
    this.tell(addon.stopWaiting, 0);
  }

  /** Whatever the owner's reservations had received goes to other waiters. */
  abandon(owner: Owner): void {
    const before = this.length;
    for (let call = this.#first; call !== undefined; call = call.next) {
      if (call.owner === owner && call !== this.#trying)
        this.#reject(call, failure(Status.Invalid));
    }
    if (this.length < before) this.serve();
  }

  // Other threads' pushes must not stand back for one that cannot run.
  suspend(): void {
    if (this.side === Mode.Giving) this.tell(addon.stopWaiting, 0);
  }

  /** Makes one of the native calls that take a side and a count. */
  tell(native: () => void, count: number, mode = 0): Status {
    words[Word.Slot] = this.member.slot;
    words[Word.Mode] = this.side | mode;
    words[Word.Count] = count;
    native();
    return words[Word.Status];
  }

  /** False if the take at that place in line has been handed something, and must collect it. */
  withdraw(place: number): boolean {
    return this.side === Mode.Giving || this.tell(addon.withdraw, place) !== Status.Declined;
  }

  expire(call: ListedCall, timeout: number): void {
    this.serve(); // The thread may have been too busy to answer a wake-up.
    if (call.pending) this.giveUp(call, timedOut(timeout));
  }

  giveUp(call: ListedCall, reason: unknown): void {
    if (this.#trying !== undefined) {
      soon(() => this.giveUp(call, reason));
      return;
    }
    while (call.pending) {
      if (this.withdraw(this.#placeOf(call))) this.#reject(call, reason);
      // Calls that share an aborted signal must not be served before their own turn to give up.
      else this.#complete(this.#first as ListedCall);
    }
    soon(() => this.serve());
  }

  // A dual algorithm's order is that of the calls, so the reservation is not put off.
  #holdPlace(): void {
    this.tell(addon.arm, this.length);
    afterTurn();
  }

  #complete(call: ListedCall): boolean {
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

  #placeOf(call: ListedCall): number {
    let place = 0;
    for (
      let ahead = call.previous;
      ahead !== undefined && place < Limit.ReservationsPerThread;
      ahead = ahead.previous
    )
      place++;
    return place;
  }

  #reject(call: ListedCall, reason: unknown): void {
    if (call === this.#first) this.suspend();
    this.#remove(call);
    call.reject(reason);
  }

  #remove(call: ListedCall): void {
    if (!call.pending) return;
    if (call.previous === undefined) this.#first = call.next;
    else call.previous.next = call.next;
    if (call.next === undefined) this.#last = call.previous;
    else call.next.previous = call.previous;
    if (--this.length === 0) waiters.delete(this);
    countPending(call.owner, -1);
    updateLoop();
    call.end();
  }
}
