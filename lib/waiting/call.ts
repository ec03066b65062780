// A pending promise, with its time-out and its signal.
import { afterAbort, afterTimeout } from './alarms.js';
import type { Attempt, Patience } from './options.js';

export interface Impatient<C> {
  expire(call: C, timeout: number): void;
  giveUp(call: C, reason: unknown): void;
}

export class Call {
  pending = true;
  signal: AbortSignal | undefined = undefined;
  private cancelTimeout: (() => void) | undefined = undefined;
  private cancelAbort: (() => void) | undefined = undefined;

  constructor(
    readonly attempt: Attempt<unknown>,
    readonly resolve: (value: never) => void,
    readonly reject: (reason: unknown) => void,
  ) {}

  /** It throws, having set up nothing, if the signal is aborted. A time-out of 0 is the caller's. */
  setAlarms({ timeout, signal }: Patience, keeper: Impatient<this>): void {
    if (signal !== undefined) {
      if (signal.aborted) throw signal.reason;
      this.signal = signal;
      this.cancelAbort = afterAbort(signal, () => keeper.giveUp(this, signal.reason));
    }
    if (timeout > 0 && timeout < Infinity)
      this.cancelTimeout = afterTimeout(timeout, () => keeper.expire(this, timeout));
  }

  end(): void {
    this.pending = false;
    this.cancelTimeout?.();
    this.cancelAbort?.();
  }
}
