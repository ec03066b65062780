import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';

export const entry = fileURLToPath(new URL('../../dist/index.js', import.meta.url));

/** Scales a count down for slow machines, such as an emulator. */
export const scaled = (count) => Math.ceil(count * Number(process.env.DWCAS_TEST_SCALE ?? 1));

/**
 * Runs `job({ ...dwcas, ...data, shared, say })` on a new thread. The job is sent as source text,
 * so it can use nothing from its scope. `shared` is attached to `data.handle`.
 */
export function spawn(job, data = {}) {
  const worker = new Worker(
    `const { parentPort, workerData } = require('node:worker_threads');
     const dwcas = require(${JSON.stringify(entry)});
     const { handle } = workerData;
     const shared = handle && dwcas[handle.dwcas].from(handle);
     const say = () => parentPort.postMessage({});
     Promise.resolve((${job})({ ...dwcas, ...workerData, shared, say }))
       .then((result) => parentPort.postMessage({ result }));`,
    { eval: true, workerData: data },
  );
  let last;
  worker.on('message', (message) => {
    last = message;
  });
  return {
    /** Settles when the job first calls `say`, or returns. */
    said: once(worker, 'message').catch(() => {}),
    /** The job's result, once its thread has ended. */
    result: once(worker, 'exit').then(() => last?.result),
    terminate: () => worker.terminate(),
  };
}

/** Runs `job(dwcas)` as a process of its own, which must end by itself, and returns its output. */
export async function runProcess(job, flags = []) {
  const source = `(${job})(require(${JSON.stringify(entry)}), require)`;
  const { stdout } = await promisify(execFile)(process.execPath, [...flags, '-e', source]);
  return stdout.trim();
}
