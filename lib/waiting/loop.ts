// This thread's event loop: whom its doorbell serves, and what keeps it alive.
//
// A ring names the objects that have changed, by their wake keys, and only their waiters are served.
// So the cost of a wake-up does not grow with the number of other objects that the thread awaits.
//
// On Node this uses none of the runtime's timers and clocks, since test runners replace them all.
import * as timers from 'node:timers';
import { doorbell } from '../bridge/connection.js';
import * as bridge from '../bridge/index.js';

const { native, result } = bridge;

/** Pending calls that can be tried again. */
export interface Servable {
  /** Whether the next ring will serve it. Only this module changes it. */
  due: boolean;
  serve(): void;
}

export const rings = { count: 0 };

const state = {
  /** How many entries `byKey` has in all. */
  awaited: 0,
  /** How many pending calls keep the event loop alive. */
  holds: 0,
  /** What native code was last told. */
  listening: false,
  keepAlive: false,
  /** What the next ring runs and serves, besides the waiters of the objects that have changed. */
  tasks: [] as (() => void)[],
  due: [] as Servable[],
};

const byKey: (Servable[] | undefined)[] = [];

// No object has this key. It means that native code has something to report.
const NOTICE_KEY = 0;

const RESOLVED = Promise.resolve();

function hasAskedForTurn(): boolean {
  return state.tasks.length > 0 || state.due.length > 0;
}

/** Tells native code whether to call back and to keep the loop alive, if either has changed. */
export function updateLoop(): void {
  const asked = hasAskedForTurn();
  const listening = asked || state.awaited > 0;
  const keepAlive = asked || state.holds > 0;
  if (listening === state.listening && keepAlive === state.keepAlive) return;
  state.listening = listening;
  state.keepAlive = keepAlive;
  native.listen(listening, keepAlive);
}

/** Changes the count of pending calls that keep the loop alive. `updateLoop` must follow. */
export function addHolds(change: number): void {
  state.holds += change;
}

/** Serves `waiter` whenever an object with that key has changed. `updateLoop` must follow. */
export function serveOnChange(key: number, waiter: Servable): void {
  byKey[key] ??= [];
  byKey[key].push(waiter);
  state.awaited++;
}

/** Runs `serve` whenever native code has something to report, whether or not anything is awaited. */
export function serveOnNotice(serve: () => void): void {
  byKey[NOTICE_KEY] = [{ due: false, serve }];
}

/** Undoes {@link serveOnChange}. `updateLoop` must follow. */
export function stopServing(key: number, waiter: Servable): void {
  const waiters = byKey[key] as Servable[];
  const last = waiters.pop() as Servable;
  if (last !== waiter) waiters[waiters.indexOf(waiter)] = last;
  state.awaited--;
}

// Bun answers a doorbell that keeps ringing before any timer, so there the turn must be asked for.
const { setImmediate } = timers;
const ring: () => void = process.versions.bun
  ? () => setImmediate(native.ringOwnDoorbell)
  : native.ringOwnDoorbell;

function askForTurn(): void {
  updateLoop();
  ring();
}

/** Runs `task` once the event loop has had a turn. */
export function afterTurn(task: () => void): void {
  if (state.tasks.push(task) === 1) askForTurn();
}

/** Serves `waiter` once the event loop has had a turn, whether or not its object changes. */
export function serveAfterTurn(waiter: Servable): void {
  if (waiter.due) return;
  waiter.due = true;
  if (state.due.push(waiter) === 1) askForTurn();
}

/** Runs `task` as a microtask. */
export function soon(task: () => void): void {
  RESOLVED.then(task);
}

/** Milliseconds, on a clock that all threads of the process share. */
export function now(): number {
  native.now();
  return result.now.milliseconds;
}

// Serving one waiter can add and remove others, so all are collected first.
function takeDue(changed: string): Servable[] {
  const { due } = state;
  state.due = [];
  for (let i = 0; i < changed.length; i++) {
    const waiters = byKey[changed.charCodeAt(i)];
    if (waiters === undefined) continue;
    for (const waiter of waiters) if (!waiter.due) due.push(waiter);
  }
  for (const waiter of due) waiter.due = false;
  return due;
}

/** No wake-up is repeated, so those who come after a waiter that throws get another turn. */
export function serveEach(due: Servable[]): void {
  let served = 0;
  try {
    while (served < due.length) due[served++].serve();
  } finally {
    while (served < due.length) serveAfterTurn(due[served++]);
    updateLoop();
  }
}

doorbell.onRing = (changed: string): void => {
  rings.count = (rings.count + 1) | 0;
  try {
    if (state.tasks.length > 0) for (const task of state.tasks.splice(0)) task();
  } finally {
    serveEach(takeDue(changed));
  }
};
