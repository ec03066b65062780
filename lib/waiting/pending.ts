// The one way to be a pending promise. It keeps the event loop alive, and ends in one of five ways:
// with a result, with an error, on a time-out, on an abort, or when its owner is disposed.
//
//   Waiting <-> Trying      An attempt is running. Its codec may abort or dispose this very call.
//      |          |
//      +-> Settled <-+      Once only. Its timer and its abort listener have gone.
//
// A call is never cancelled while it is Trying, since the attempt may be taking an item. A subclass
// says where the call is on record while it waits, and what it takes to give that place up.
import { assert, CHECKS } from '../assert.js';
import { Status } from '../bridge/generated/constants.js';
import { failure, timedOut } from '../bridge/status.js';
import { afterAbort, afterTimeout } from './alarms.js';
import { addHolds, soon, updateLoop } from './loop.js';
import type { WaitLimits } from './options.js';

export const enum CallState {
  Waiting,
  Trying,
  Settled,
}

/** What pending calls belong to: an attachment, as a rule. */
export class Owner {
  /** Whether its pending calls keep the event loop alive. */
  referenced = true;
  private readonly calls = new Set<PendingCall>();

  add(call: PendingCall): void {
    if (this.calls.size !== this.calls.add(call).size && this.referenced) addHolds(1);
  }

  remove(call: PendingCall): void {
    if (this.calls.delete(call) && this.referenced) addHolds(-1);
  }

  setReferenced(referenced: boolean): void {
    if (this.referenced === referenced) return;
    this.referenced = referenced;
    addHolds(referenced ? this.calls.size : -this.calls.size);
    updateLoop();
  }

  /** Rejects its pending calls with `ERR_DISPOSED`. Returns whether it had any. */
  protected abandonCalls(): boolean {
    if (this.calls.size === 0) return false;
    for (const call of this.calls) call.abandon(failure(Status.Disposed));
    return true;
  }
}

export abstract class PendingCall {
  state: CallState = CallState.Waiting;
  signal: AbortSignal | undefined = undefined;
  private cancelTimeout: (() => void) | undefined = undefined;
  private cancelAbort: (() => void) | undefined = undefined;

  constructor(
    private readonly onResult: (value: never) => void,
    private readonly onError: (reason: unknown) => void,
  ) {}

  get pending(): boolean {
    return this.state !== CallState.Settled;
  }

  /** Puts it on record with its owners, and wherever else it waits. */
  protected abstract link(): void;

  /** Undoes {@link link}. */
  protected abstract unlink(): void;

  /** Makes one more try, if it has an attempt. The thread may have been too busy for a wake-up. */
  protected retry(): void {}

  /** It throws, having set up nothing, if the signal has been aborted. */
  start(signal: AbortSignal | undefined): void {
    if (signal !== undefined) {
      if (signal.aborted) throw signal.reason;
      this.signal = signal;
      this.cancelAbort = afterAbort(signal, () => this.cancel(signal.reason));
    }
    this.link();
    updateLoop();
  }

  /** Starts it with a time-out. Returns false if that was 0, and so it has had its only try. */
  startWithin({ timeout, signal }: WaitLimits): boolean {
    this.start(signal);
    if (timeout === 0) this.expire(0);
    else if (timeout < Infinity) this.expireAfter(timeout, timeout, false);
    return timeout !== 0;
  }

  /** Calls {@link expire} after `delay`. The timer keeps the loop alive only if it `holds`. */
  expireAfter(delay: number, timeout: number, holds: boolean): void {
    this.cancelTimeout = afterTimeout(delay, () => this.expire(timeout), holds);
  }

  /** Rejects it with `ERR_TIMEOUT`, unless a last try succeeds. */
  expire(timeout: number): void {
    this.retry();
    if (this.pending) this.cancel(timedOut(timeout));
  }

  /** Rejects it, unless an attempt that is running settles it first. */
  cancel(reason: unknown): void {
    if (this.state === CallState.Trying) soon(() => this.cancel(reason));
    else this.reject(reason);
  }

  /** Cancels it because its owner has been disposed. */
  abandon(reason: unknown): void {
    this.cancel(reason);
  }

  resolve(value: unknown): void {
    if (this.settle()) this.onResult(value as never);
  }

  reject(reason: unknown): void {
    if (CHECKS) assert(this.state !== CallState.Trying, 'a call is not rejected in mid-attempt');
    if (this.settle()) this.onError(reason);
  }

  /** Runs an attempt in the state Trying. */
  protected trying<T>(attempt: (waiting: boolean) => T, waiting: boolean): T {
    if (CHECKS) assert(this.state === CallState.Waiting, 'only a waiting call is tried');
    this.state = CallState.Trying;
    try {
      return attempt(waiting);
    } finally {
      this.state = CallState.Waiting;
    }
  }

  private settle(): boolean {
    if (!this.pending) return false;
    this.state = CallState.Settled;
    this.unlink();
    updateLoop();
    this.cancelTimeout?.();
    this.cancelAbort?.();
    return true;
  }
}
