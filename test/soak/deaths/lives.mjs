// Starts the soak's worker, as a process or as a thread.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { buildSync } from 'esbuild';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

const running = new Set();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

function startProcess(script, argument, env, hear) {
  const child = spawn(process.execPath, [script, argument], { env, stdio: ['ignore', 'pipe', 2] });
  running.add(child);
  const ended = once(child, 'close').then(([code]) => {
    running.delete(child);
    assert.ok(!code, 'A process failed');
  });
  const ready = once(createInterface({ input: child.stdout }).on('line', hear), 'line');
  return { ready, ended, signal: (name) => child.kill(name) };
}

function startThread(script, argument, env, hear) {
  const worker = new Worker(script, { argv: [argument], env }).on('message', hear);
  const signal = () => worker.terminate();
  return { ready: once(worker, 'message'), ended: once(worker, 'exit'), signal };
}

/** Returns the function that starts a life. `hear` gets each line that one says. */
export function prepare(folder, threads, hear) {
  // Starting takes most of a short life, and one file loads much sooner than many.
  const script = join(folder, 'worker.cjs');
  buildSync({ entryPoints: [here('worker.cjs')], bundle: true, platform: 'node', outfile: script });
  const env = {
    DWCAS_CHECKS: process.env.DWCAS_CHECKS,
    DWCAS_PREBUILD: process.env.DWCAS_PREBUILD ?? here('../../..'),
  };
  return async (data) => {
    const life = (threads ? startThread : startProcess)(script, JSON.stringify(data), env, hear);
    await life.ready;
    return life;
  };
}
