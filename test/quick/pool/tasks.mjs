// The tasks of the pool's tests.
import { setTimeout as sleep } from 'node:timers/promises';
import { MessageChannel, parentPort, threadId, workerData } from 'node:worker_threads';
import { WorkerPool } from '../../../dist/index.mjs';

export default (value) => value;
export const later = async (value) => (await sleep(1)) ?? value;
export const whoami = () => threadId;
export const surroundings = () => ({ workerData, argv: process.argv.slice(2), env: process.env.A });
export const say = (message) => parentPort.postMessage(message);
export const repeat = (length) => 'x'.repeat(length);

/** Runs a function that was sent as source text, with its argument. */
export const call = ([source, argument]) =>
  new Function('WorkerPool', 'MessageChannel', `return ${source}`)(
    WorkerPool,
    MessageChannel,
  )(argument);

// A gate is two shared integers: how many tasks have come to it, and whether it is open.
export function block(gate) {
  Atomics.add(gate, 0, 1);
  Atomics.notify(gate, 0);
  Atomics.wait(gate, 1, 0);
  return threadId;
}

export async function linger(gate) {
  Atomics.add(gate, 0, 1);
  while (Atomics.load(gate, 1) === 0) await sleep(1);
  return threadId;
}

export function spin(gate) {
  if (gate) Atomics.add(gate, 0, 1);
  for (;;);
}

export const hang = () => new Promise(() => {});
export const exit = (code) => process.exit(code);

export function dieUntil({ gate, run }) {
  if (Atomics.add(gate, 0, 1) + 1 < run) process.exit(1);
  return run;
}

export function hog() {
  for (const kept = []; ; ) kept.push([kept.length]);
}

const notes = [];
export const note = (value) => void notes.push(value);
export const readNotes = () => notes;

// Counts each task's runs in the pool's workerData.
export function tally(index) {
  Atomics.add(workerData, index, 1);
  return index;
}

/** Ends the worker at the swap by which it would start its next task. */
export function dieBeforeNextStart(swapsToSkip = 0) {
  const { compareExchange } = Atomics;
  let left = swapsToSkip;
  Atomics.compareExchange = (...operands) =>
    left-- === 0 ? process.exit(1) : compareExchange(...operands);
}
