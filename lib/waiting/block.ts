// Blocking waits. Each try is made from here, not from native code, so a terminated thread stops
// before it takes anything.
import { addon, floats, words } from '../bridge/addon.js';
import { Layout, Mode, Status, Word } from '../bridge/protocol.js';
import { failure, timedOut } from '../bridge/status.js';
import { afterTurn, now, waiters } from './loop.js';
import { type Attempt, MISS } from './options.js';
import type { WaitList } from './wait-list.js';

export const MOST_SOURCES = Layout.BoxBytes / 8;

const sources = new Int32Array(addon.buffer, Layout.Inbox, 2 * MOST_SOURCES);

function pause(lists: readonly WaitList[], places: number, left: number): void {
  for (let i = 0; i < lists.length; i++) {
    sources[2 * i] = lists[i].member.slot;
    sources[2 * i + 1] = lists[i].length + places;
  }
  words[Word.Count] = lists.length;
  words[Word.Mode] = lists[0].side;
  floats[0] = left;
  addon.block();
  const status: Status = words[Word.Status];
  if (status !== Status.Ok && status !== Status.Declined) throw failure(status);
}

/**
 * Repeats an attempt that has just missed. `lists` hold the thread's promises on the same side of
 * each object. With `servedBy`, which tells the list that a result came from, it takes no place in line.
 */
export function block<T>(
  lists: readonly WaitList[],
  attempt: Attempt<T>,
  timeout: number,
  servedBy?: (result: T) => WaitList,
): T {
  const deadline = timeout === Infinity ? timeout : now() + timeout;
  const [first] = lists;
  let served: WaitList | undefined;
  if (waiters.size > 0) for (const waiter of waiters) waiter.suspend();
  try {
    for (;;) {
      const left = timeout === Infinity ? timeout : deadline - now();
      if (left > 0) pause(lists, servedBy === undefined ? 1 : 0, left);
      // The thread's promises cannot run while it is blocked, so this may use their reservations.
      const result = attempt(Mode.Waiting);
      if (result !== MISS) {
        served = servedBy === undefined ? first : servedBy(result);
        return result;
      }
      if (left <= 0 && (servedBy !== undefined || first.withdraw(first.length)))
        throw timedOut(timeout);
    }
  } finally {
    for (const list of lists)
      list.tell(addon.stopWaiting, list.length, list === served ? Mode.Served : 0);
    if (waiters.size > 0) afterTurn();
  }
}
