import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { Worker } from 'node:worker_threads';
import { fork } from './processes.mjs';

export const entry = fileURLToPath(new URL('../../dist/index.js', import.meta.url));
const loader = fileURLToPath(new URL('./dwcas.cjs', import.meta.url));

/** Scales a count down for slow machines, such as an emulator. */
export const scaled = (count) => Math.ceil(count * Number(process.env.DWCAS_TEST_SCALE ?? 1));

/**
 * Runs `job({ ...dwcas, ...data, shared, say })` on a new thread. The job is sent as source text,
 * so it can use nothing from its scope. `shared` is attached to `data.handle`.
 * It gets a process instead if all that it shares can be shared between processes.
 */
export function spawn(job, data = {}, options = {}) {
  const shares = Object.values(data)
    .flat()
    .filter((value) => value?.dwcas ?? value?.buffer);
  if (shares.length > 0 && shares.every(({ file }) => file)) return fork(job, data);
  const worker = new Worker(
    `const { parentPort, workerData } = require('node:worker_threads');
     const dwcas = require(${JSON.stringify(loader)});
     const { handle } = workerData;
     const shared = handle && dwcas[handle.dwcas].from(handle);
     const say = () => parentPort.postMessage({});
     Promise.resolve((${job})({ ...dwcas, ...workerData, shared, say }))
       .then((result) => parentPort.postMessage({ result }));`,
    { eval: true, workerData: data, execArgv: [], ...options },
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

/** By how many MiB the resident set grows over `action`. It needs --expose-gc. */
export async function growth(action) {
  const resident = () => {
    globalThis.gc();
    return process.memoryUsage.rss() / 2 ** 20;
  };
  const before = resident();
  globalThis.keptForMeasuring = await action();
  return resident() - before;
}

/**
 * Runs `job({ ...dwcas, ...thisModule, ...data, require })` as a process of its own, which must end
 * by itself. Returns what it printed, followed by its result.
 */
export async function runProcess(job, { data = {}, flags = [], launcher = [] } = {}) {
  const source = `import(${JSON.stringify(import.meta.url)})
    .then((support) => (${job})({ ...require(support.entry), ...support, ...${JSON.stringify(data)}, require }))
    .then((result) => result === undefined || console.log(String(result)))`;
  const [command, ...args] = [...launcher, process.execPath, ...flags, '-e', source];
  const { stdout } = await promisify(execFile)(command, args);
  if (stdout === '') throw new Error('The process ended before its job did');
  return stdout.trim();
}

/** Calls `round(0)` to `round(count - 1)`, two at a time. */
export async function inPairs(count, round) {
  let next = 0;
  const lane = async () => {
    while (next < count) await round(next++);
  };
  await Promise.all([lane(), lane()]);
}
