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

// Node's own way is deaf to stopImmediatePropagation. It came in 20.5.
function listenOnce(signal: AbortSignal, listener: () => void): () => void {
  if (events.addAbortListener === undefined)
    signal.addEventListener('abort', listener, { once: true });
  else events.addAbortListener(signal, listener);
  return () => signal.removeEventListener('abort', listener);
}

// One listener per signal, however many calls share it: more would draw a leak warning.
class Watcher {
  readonly callbacks = new Set<() => void>();
  stop: (() => void) | undefined;

  constructor(private readonly signal: AbortSignal) {}

  listen(): void {
    this.stop = listenOnce(this.signal, () => {
      // Anyone can dispatch an event of that name.
      if (this.signal.aborted) for (const callback of this.callbacks) callback();
      else this.listen();
    });
  }
}

const watchers = new WeakMap<AbortSignal, Watcher>();

export function afterAbort(signal: AbortSignal, abort: () => void): () => void {
  const watcher = watchers.get(signal) ?? new Watcher(signal);
  if (watcher.callbacks.size === 0) {
    watchers.set(signal, watcher);
    watcher.listen();
  }
  watcher.callbacks.add(abort);
  return () => {
    if (watcher.callbacks.delete(abort) && watcher.callbacks.size === 0) watcher.stop?.();
  };
}
