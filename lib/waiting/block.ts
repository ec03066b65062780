// Blocking waits. Each try is made from here, not from native code, so a terminated thread stops
// before it takes anything.
import { Area, Status } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';
import { failure, timedOut } from '../bridge/status.js';
import { now } from './loop.js';
import { type Attempt, MISS } from './options.js';
import { type WaitList, waitingGivers } from './wait-list.js';

const { native } = bridge;
const { words } = bridge.dataArea;

const BYTES_PER_SOURCE = 8;

export const MOST_SOURCES = Area.DataBytes / BYTES_PER_SOURCE;

function pause(lists: readonly WaitList[], ownTakes: number, milliseconds: number): void {
  for (let i = 0; i < lists.length; i++) {
    words[2 * i] = lists[i].member.slot;
    words[2 * i + 1] = lists[i].length + ownTakes;
  }
  const status = native.block(lists[0].side, milliseconds, lists.length * BYTES_PER_SOURCE);
  if (status !== Status.Ok && status !== Status.TryAgain) throw failure(status);
}

/**
 * Repeats an attempt that has just missed. `lists` hold the thread's promises on the same side of
 * each object. With `servedBy`, which tells the list that a result came from, it takes no place in
 * the order of waiters.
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
  if (waitingGivers.size > 0) {
    for (const list of waitingGivers) {
      list.suspend();
      list.rearmAfterTurn();
    }
  }
  try {
    for (;;) {
      const left = timeout === Infinity ? timeout : deadline - now();
      if (left > 0) pause(lists, servedBy === undefined ? 1 : 0, left);
      // The thread's promises cannot run while it is blocked, so this may use their reservations.
      const result = attempt(true);
      if (result !== MISS) {
        served = servedBy === undefined ? first : servedBy(result);
        return result;
      }
      if (left <= 0 && (servedBy !== undefined || first.withdraw(first.length)))
        throw timedOut(timeout);
    }
  } finally {
    for (const list of lists) {
      native.stopWaiting(list.member.slot, list.side, list.length, list === served);
      // Blocking may have used up the promises' reservations, or their registration.
      list.rearmAfterTurn();
    }
  }
}
