// Keeps a loop of awaits that never has to wait from starving the event loop.
import { performance } from 'node:perf_hooks';
import { setImmediate } from 'node:timers';

// A marker is queued after this long, and callers give way if it has not run after as long again.
const STRETCH_MILLISECONDS = 2;

let since = 0;
let markerQueued = false;

function marker(): void {
  markerQueued = false;
  since = performance.now();
}

/** Whether the event loop has gone without a turn for a few milliseconds. */
export function turnIsOverdue(): boolean {
  const now = performance.now();
  if (now - since < STRETCH_MILLISECONDS) return false;
  if (markerQueued) return true;
  markerQueued = true;
  since = now;
  setImmediate(marker);
  return false;
}

const CALLS_PER_LOOK = 16;
let calls = 0;

/** The same, for calls that may not be in a loop at all: only one in many reads the clock. */
export function sampledTurnIsOverdue(): boolean {
  calls = (calls + 1) % CALLS_PER_LOOK;
  return calls === 0 && turnIsOverdue();
}
