// Time-outs and aborts. Each function returns another that cancels what it set up.
import events from 'node:events';
import { afterTurn, now } from './loop.js';

// setTimeout treats anything longer as 1 ms.
const LONGEST_TIMER = 2 ** 31 - 1;
// A real timer counts whole milliseconds, and so can be this early. Any earlier one is a fake.
const MOST_EARLY = 2;

/** It uses whatever setTimeout is now, so it follows a fake clock. It keeps the loop alive if it `holds`. */
export function afterTimeout(timeout: number, expire: () => void, holds = false): () => void {
  const [set, clear] = [setTimeout, clearTimeout];
  const deadline = now() + timeout;
  let timer: NodeJS.Timeout | undefined;
  const start = (left: number): void => {
    const fire = left > LONGEST_TIMER ? () => start(left - LONGEST_TIMER) : finish;
    timer = set(fire, Math.min(Math.ceil(left), LONGEST_TIMER));
    if (!holds) timer.unref?.();
  };
  const finish = (): void => {
    if (timer === undefined) return;
    const left = deadline - now();
    if (left > 0 && left < MOST_EARLY) afterTurn(finish);
    else expire();
  };
  start(timeout);
  return () => {
    clear(timer);
    timer = undefined;
  };
}

// With addAbortListener, which came in Node 20.5, stopImmediatePropagation cannot hide an abort.
// Deno's lacks that power, so there the listener goes on a signal that follows the given one.
function listenOnce(given: AbortSignal, listener: () => void): () => void {
  const isDeno = process.versions.deno !== undefined;
  const signal = isDeno && given instanceof AbortSignal ? AbortSignal.any([given]) : given;
  if (events.addAbortListener === undefined)
    signal.addEventListener('abort', listener, { once: true });
  else events.addAbortListener(signal, listener);
  return () => signal.removeEventListener('abort', listener);
}

// One listener per signal, however many calls share it: more would draw a leak warning.
class AbortListeners {
  readonly callbacks = new Set<() => void>();
  stop: (() => void) | undefined;

  constructor(private readonly signal: AbortSignal) {}

  listen(): void {
    this.stop = listenOnce(this.signal, () => {
      // Anyone can dispatch an 'abort' event on a signal that has not been aborted.
      if (this.signal.aborted) for (const callback of this.callbacks) callback();
      else this.listen();
    });
  }
}

const bySignal = new WeakMap<AbortSignal, AbortListeners>();

export function afterAbort(signal: AbortSignal, abort: () => void): () => void {
  const listeners = bySignal.get(signal) ?? new AbortListeners(signal);
  if (listeners.callbacks.size === 0) {
    bySignal.set(signal, listeners);
    listeners.listen();
  }
  listeners.callbacks.add(abort);
  return () => {
    if (listeners.callbacks.delete(abort) && listeners.callbacks.size === 0) listeners.stop?.();
  };
}
