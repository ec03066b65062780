// This thread's event loop: who waits for its doorbell, and what keeps it alive.
//
// On Node this uses none of the runtime's timers and clocks, since test runners replace them all.
import * as timers from 'node:timers';
import { addon, doorbell, floats, words } from '../bridge/addon.js';
import { Word } from '../bridge/protocol.js';

/** Whatever pending promises belong to: an attachment, as a rule. */
export interface Owner {
  /** How many it has. */
  pending: number;
  /** Whether they keep the event loop alive. */
  referenced: boolean;
}

/** One or more promises, which are tried again whenever the doorbell rings. */
export interface Waiter {
  serve(): void;
  /** Rejects those of an owner that has been disposed. */
  abandon(owner: Owner): void;
  /** The thread is about to block, so they cannot run for a while. */
  suspend(): void;
}

export const waiters = new Set<Waiter>();

export const answers = { count: 0 };

const state = { holds: 0, listening: false, holding: false, tasks: [] as (() => void)[] };
const RESOLVED = Promise.resolve();

/** Tells native code, if anything has changed. */
export function updateLoop(): void {
  const busy = state.tasks.length > 0;
  const listening = busy || waiters.size > 0;
  const holding = busy || state.holds > 0;
  if (listening === state.listening && holding === state.holding) return;
  state.listening = listening;
  state.holding = holding;
  words[Word.Count] = Number(listening);
  words[Word.Mode] = Number(holding);
  addon.listen();
}

export function countPending(owner: Owner, change: 1 | -1): void {
  owner.pending += change;
  if (owner.referenced) state.holds += change;
}

export function setReferenced(owner: Owner, referenced: boolean): void {
  if (owner.referenced === referenced) return;
  owner.referenced = referenced;
  state.holds += referenced ? owner.pending : -owner.pending;
  updateLoop();
}

// Bun answers a doorbell that keeps ringing before any timer, so there the turn must be asked for.
const { setImmediate } = timers;
const ring: () => void = process.versions.bun
  ? () => setImmediate(addon.ringOwnDoorbell)
  : addon.ringOwnDoorbell;

/** Runs `task`, and serves every waiter, once the event loop has had a turn. */
export function afterTurn(task?: () => void): void {
  if (task === undefined && state.tasks.length > 0) return;
  if (state.tasks.push(task ?? nothing) > 1) return;
  updateLoop();
  ring();
}

export function soon(task: () => void): void {
  RESOLVED.then(task);
}

/** Milliseconds, on a clock that all threads and processes share. */
export function now(): number {
  addon.now();
  return floats[3];
}

function nothing(): void {}

doorbell.answer = (): void => {
  answers.count = (answers.count + 1) | 0;
  try {
    if (state.tasks.length > 0) for (const task of state.tasks.splice(0)) task();
  } finally {
    for (const waiter of waiters) waiter.serve();
    updateLoop();
  }
};
