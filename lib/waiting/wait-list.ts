// One thread's pending calls on one side of one object.
//
// Queued calls are served in call order. On a dual container or a fair lock, the first of them each
// have a native reservation. Watchers come after all of those, and have no place in any order.
//
// A wake-up carries nothing. The thread tries the oldest call again itself, so an item leaves its
// container only when there is a live call to resolve with it.
//
// The invariant: while a call is queued, the list is armed, is due to be served, or is being served.
import { assert, CHECKS } from '../assert.js';
import { Limit, Side, Status } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';
import { failure } from '../bridge/status.js';
import { type Servable, serveAfterTurn, serveOnChange, soon, stopServing } from './loop.js';
import { type Attempt, FOR_EVER, MISS, type WaitLimits } from './options.js';
import { CallState, Owner, PendingCall } from './pending.js';
import { RetryTimer } from './retry.js';
import { Watchers } from './watchers.js';

const { native, result } = bridge;

/** The lists that have a queued push. A thread that blocks must suspend them all. */
export const waitingGivers = new Set<WaitList>();

const NOBODY = new Owner();

class QueuedCall extends PendingCall {
  previous: QueuedCall | undefined = undefined;
  next: QueuedCall | undefined = undefined;

  constructor(
    private readonly list: WaitList,
    private readonly owner: Owner,
    private readonly attempt: Attempt<unknown>,
    resolve: (value: never) => void,
    reject: (reason: unknown) => void,
  ) {
    super(resolve, reject);
  }

  /** One try. False if it must go on waiting. */
  complete(): boolean {
    try {
      const outcome = this.trying(this.attempt, true);
      if (outcome === MISS) return false;
      this.resolve(outcome);
    } catch (error) {
      this.reject(error);
    }
    return true;
  }

  override cancel(reason: unknown): void {
    this.list.cancel(this, reason);
  }

  // Its reservation is left for the list's next serve, which gives back whatever that has received.
  // A call that is being tried finds out for itself that its owner has gone.
  override abandon(reason: unknown): void {
    if (this.state === CallState.Waiting) this.reject(reason);
  }

  override reject(reason: unknown): void {
    if (this.pending && this.previous === undefined) this.list.suspend();
    super.reject(reason);
  }

  protected link(): void {
    this.list.append(this);
    this.owner.add(this);
  }

  protected unlink(): void {
    this.list.remove(this);
    this.owner.remove(this);
  }

  protected override retry(): void {
    this.list.serve();
  }
}

export class WaitList implements Servable {
  /** How many calls are queued. */
  length = 0;
  due = false;
  /** While it is pending, it is the first of the queued calls. See {@link startPause}. */
  pause: Promise<void> | undefined;
  /** Itself as an array, so that blocking allocates nothing. */
  readonly asArray: readonly WaitList[] = [this];
  #first: QueuedCall | undefined;
  #last: QueuedCall | undefined;
  /** Whether a call is being tried. Its codec may do anything, to this list too. */
  #trying = false;
  /** Few lists ever have a watcher, so this is made on first use. */
  #watchers: Watchers | undefined;
  #retry: RetryTimer | undefined;

  constructor(
    readonly member: { readonly slot: number; readonly wakeKey: number },
    readonly side: Side,
  ) {}

  /** Queues a call. If it is `late`, its first try waits until the event loop has had a turn. */
  wait<T>(owner: Owner, attempt: Attempt<T>, limits: WaitLimits, late = false): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const call = new QueuedCall(this, owner, attempt, resolve, reject);
      if (!call.startWithin(limits)) return;
      if (!late) return this.serve();
      // A dual algorithm's order is that of the calls, so the reservation is not put off.
      this.#arm();
      serveAfterTurn(this);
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
    if (this.#trying) return;
    for (let call = this.#first; call !== undefined; call = this.#first) {
      // An earlier abort listener may have led here, or have kept the abort from this call's own.
      if (call.signal?.aborted && this.withdraw(0)) call.reject(call.signal.reason);
      if (!call.pending || this.#complete(call)) continue;
      const status = this.#arm();
      if (status === Status.Ok) return;
      if (status !== Status.TryAgain) call.reject(failure(status));
    }
    native.stopWaiting(this.member.slot, this.side, 0, false);
  }

  /** True if the next change will ring the doorbell. After false, the caller must try again first. */
  arm(): boolean {
    const status = this.#arm();
    if (status === Status.Ok || status === Status.TryAgain) return status === Status.Ok;
    throw failure(status);
  }

  /** Tells other threads not to leave room for this one's first push, which cannot run now. */
  suspend(): void {
    if (this.side === Side.Give) native.stopWaiting(this.member.slot, this.side, 0, false);
  }

  /** False if the take at that position has been handed something, and must collect it. */
  withdraw(position: number): boolean {
    return (
      this.side === Side.Give || native.withdraw(this.member.slot, position) !== Status.TooLate
    );
  }

  /** Rejects a queued call, unless it has been handed something already. */
  cancel(call: QueuedCall, reason: unknown): void {
    if (this.#trying) {
      soon(() => this.cancel(call, reason));
      return;
    }
    while (call.pending) {
      if (this.withdraw(positionOf(call))) call.reject(reason);
      else this.#complete(this.#first as QueuedCall);
    }
    // Not at once: calls that share an aborted signal must not be served before they are cancelled.
    soon(() => this.serve());
  }

  /** Has all its calls try again and arm again, once the event loop has had a turn. */
  rearmAfterTurn(): void {
    if (this.length > 0) serveAfterTurn(this);
    if (this.#watchers !== undefined) this.#watchers.serveAfterTurn();
  }

  get watchers(): Watchers {
    this.#watchers ??= new Watchers(this.member.wakeKey);
    return this.#watchers;
  }

  append(call: QueuedCall): void {
    call.previous = this.#last;
    if (this.#last === undefined) this.#first = call;
    else this.#last.next = call;
    this.#last = call;
    if (++this.length > 1) return;
    serveOnChange(this.member.wakeKey, this);
    if (this.side === Side.Give) waitingGivers.add(this);
  }

  remove(call: QueuedCall): void {
    if (call.previous === undefined) this.#first = call.next;
    else call.previous.next = call.next;
    if (call.next === undefined) this.#last = call.previous;
    else call.next.previous = call.previous;
    this.length--;
    if (CHECKS) assert((this.length === 0) === (this.#first === undefined), 'calls are counted');
    if (this.length > 0) return;
    stopServing(this.member.wakeKey, this);
    if (this.side === Side.Give) waitingGivers.delete(this);
  }

  #arm(): Status {
    const status = native.arm(this.member.slot, this.side, this.length);
    if (status === Status.Ok && result.arm.retryAfter !== Infinity) {
      this.#retry ??= new RetryTimer(() => this.rearmAfterTurn());
      this.#retry.startWithin(result.arm.retryAfter);
    }
    return status;
  }

  #complete(call: QueuedCall): boolean {
    this.#trying = true;
    try {
      return call.complete();
    } finally {
      this.#trying = false;
    }
  }
}

/** How many calls are ahead of it, counted only as far as a thread has reservations. */
function positionOf(call: QueuedCall): number {
  let position = 0;
  for (let ahead = call.previous; ahead !== undefined; ahead = ahead.previous) {
    if (++position === Limit.ReservationsPerThread) break;
  }
  return position;
}
