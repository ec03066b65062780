// Keeps a loop of awaits that never has to wait from starving the event loop.
import { afterTurn, now, rings } from './loop.js';

// After this long without a turn, a marker task is queued. If that has not run after as long again,
// callers yield to the event loop.
const STRETCH_MILLISECONDS = 2;

// Reading the clock costs as much as an item, so a loop that is this quick reads it less often.
const QUICK_MILLISECONDS = 0.02;
const CALLS_PER_CHECK = 16;

// Fields, unlike variables of a module, hold a fraction without allocating.
const clock = { since: 0.5, lastCheck: 0.5, callsToSkip: 0, rings: 0, markerQueued: false };

function marker(): void {
  clock.markerQueued = false;
}

function check(): boolean {
  const time = now();
  clock.callsToSkip = time - clock.lastCheck < QUICK_MILLISECONDS ? CALLS_PER_CHECK - 1 : 0;
  clock.lastCheck = time;
  // A ring of the doorbell is a turn too, and saves asking for one.
  if (clock.rings !== rings.count) {
    clock.rings = rings.count;
    clock.since = time;
  }
  if (time - clock.since < STRETCH_MILLISECONDS) return false;
  if (clock.markerQueued) return true;
  clock.markerQueued = true;
  clock.since = time;
  afterTurn(marker);
  return false;
}

/** Whether the event loop has gone without a turn for a few milliseconds. */
export function turnIsOverdue(): boolean {
  return clock.callsToSkip-- <= 0 && check();
}
