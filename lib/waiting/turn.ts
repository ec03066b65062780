// Keeps a loop of awaits that never has to wait from starving the event loop.
import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';

// A marker is queued after this long, and callers give way if it has not run after as long again.
const STRETCH_MILLISECONDS = 2;

// Reading the clock costs as much as an item, so a loop that is this quick reads it less often.
const QUICK_MILLISECONDS = 0.02;
const CALLS_PER_LOOK = 16;

// Fields, unlike variables of a module, hold a fraction without allocating.
const clock = { since: 0.5, lastLook: 0.5, callsToSkip: 0, markerQueued: false };

function marker(): void {
  clock.markerQueued = false;
  clock.since = performance.now();
}

function look(): boolean {
  const now = performance.now();
  clock.callsToSkip = now - clock.lastLook < QUICK_MILLISECONDS ? CALLS_PER_LOOK - 1 : 0;
  clock.lastLook = now;
  if (now - clock.since < STRETCH_MILLISECONDS) return false;
  if (clock.markerQueued) return true;
  clock.markerQueued = true;
  clock.since = now;
  setImmediate(marker);
  return false;
}

/** Whether the event loop has gone without a turn for a few milliseconds. */
export function turnIsOverdue(): boolean {
  return clock.callsToSkip-- <= 0 && look();
}
