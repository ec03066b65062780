// Time-outs and aborts. Each function returns another that cancels what it set up.
import { performance } from 'node:perf_hooks';

// setTimeout treats anything longer as 1 ms.
const LONGEST_TIMER = 2 ** 31 - 1;

export function afterTimeout(timeout: number, expire: () => void): () => void {
  const deadline = performance.now() + timeout;
  const start = (left: number): NodeJS.Timeout =>
    setTimeout(check, Math.min(Math.ceil(left), LONGEST_TIMER));
  // Timers count from a clock that may be stale, and so can fire early.
  const check = (): void => {
    const left = deadline - performance.now();
    if (left > 0) timer = start(left);
    else expire();
  };
  let timer = start(timeout);
  return () => clearTimeout(timer);
}

// One listener per signal, however many calls share it: more would draw a leak warning.
const watchers = new WeakMap<AbortSignal, { callbacks: Set<() => void>; listener: () => void }>();

export function afterAbort(signal: AbortSignal, abort: () => void): () => void {
  const watcher = watchers.get(signal) ?? {
    callbacks: new Set<() => void>(),
    listener: (): void => {
      for (const callback of watcher.callbacks) callback();
    },
  };
  if (watcher.callbacks.size === 0) {
    watchers.set(signal, watcher);
    signal.addEventListener('abort', watcher.listener);
  }
  watcher.callbacks.add(abort);
  return () => {
    watcher.callbacks.delete(abort);
    if (watcher.callbacks.size === 0) signal.removeEventListener('abort', watcher.listener);
  };
}
