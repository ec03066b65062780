import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { WorkerPool } from '../../../dist/index.mjs';

export const filename = new URL('./tasks.mjs', import.meta.url);

/** A pool of that many workers, which ends with the test. */
export function newPool(threads = 1, options = {}) {
  const sizes = { minThreads: threads, maxThreads: threads };
  const pool = new WorkerPool({ filename, execArgv: [], ...sizes, ...options });
  onTestFinished(() => pool.destroy());
  return pool;
}

/** Runs `job` as a task. It is sent as source text, so it can use nothing from its scope. */
export const call = (pool, job, argument, options) =>
  pool.run([`${job}`, argument], { name: 'call', ...options });

export const counters = (count = 2) => new Int32Array(new SharedArrayBuffer(4 * count));

export async function until(condition) {
  while (!condition()) await sleep(1);
}

export const reached = (gate, count = 1) => until(() => Atomics.load(gate, 0) >= count);

export function open(gate) {
  Atomics.store(gate, 1, 1);
  Atomics.notify(gate, 1);
}

export const failureOf = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`It gave ${value}`)),
    (error) => error,
  );

export const codeOf = async (promise) => (await failureOf(promise)).code;

export function writeFile(name, source) {
  const folder = mkdtempSync(join(tmpdir(), 'dwcas #%-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), source);
  return join(folder, name);
}
