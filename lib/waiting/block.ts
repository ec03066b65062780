// Blocking waits. Each try is made from here, not from native code, so a terminated thread stops
// before it takes anything.
import { performance } from 'node:perf_hooks';
import { addon, floats } from '../bridge/addon.js';
import { Mode, Status } from '../bridge/protocol.js';
import { failure, timedOut } from '../bridge/status.js';
import { type Attempt, MISS } from './options.js';
import type { WaitList } from './wait-list.js';

/** Repeats an attempt that has just missed. `list` holds the thread's promises on the same side. */
export function block<T>(list: WaitList, attempt: Attempt<T>, timeout: number): T {
  const deadline = timeout === Infinity ? timeout : performance.now() + timeout;
  try {
    for (;;) {
      const left = timeout === Infinity ? timeout : deadline - performance.now();
      if (left > 0) {
        floats[0] = left;
        const status = list.tell(addon.block, list.length + 1);
        if (status !== Status.Ok && status !== Status.Declined) throw failure(status);
      }
      // The thread's promises cannot run while it is blocked, so this may use their reservations.
      const result = attempt(Mode.Waiting);
      if (result !== MISS) return result;
      if (left <= 0 && list.withdraw(list.length)) throw timedOut(timeout);
    }
  } finally {
    list.tell(addon.stopWaiting, list.length);
    if (list.length > 0) list.serveLater();
  }
}
