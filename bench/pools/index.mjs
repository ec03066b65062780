// Every pool in each of its forms, as `(file, workers) => ({ run, close })`. A pool that is sent many
// tasks a worker is quickest for tiny ones, and one that holds them back is best for uneven ones.
import { fileURLToPath } from 'node:url';
import { messagePool } from './messages.mjs';

const MANY = 128;
const adapter = fileURLToPath(new URL('./adapter.mjs', import.meta.url));

// Three of them have the same interface.
const alike = (specifier, name, options) => async (file, workers) => {
  const Pool = (await import(specifier))[name];
  const sizes = { minThreads: workers, maxThreads: workers };
  const pool = new Pool({ filename: file.href, ...sizes, ...options });
  return { run: (input) => pool.run(input), close: () => pool.destroy() };
};

const piscina = (options) => alike('piscina', 'Piscina', options);
const tinypool = (options) => alike('tinypool', 'Tinypool', options);

const poolifier = (options) => async (file, workers) => {
  const { FixedThreadPool } = await import('poolifier');
  const pool = new FixedThreadPool(workers, adapter, {
    enableEvents: false,
    workerOptions: { workerData: { pool: 'poolifier', file: file.href } },
    ...options,
  });
  while (!pool.info.ready) await new Promise((resolve) => setTimeout(resolve, 5));
  return { run: (input) => pool.execute(input), close: () => pool.destroy() };
};

async function workerpool(file, workers) {
  const pool = (await import('workerpool')).default.pool(adapter, {
    minWorkers: workers,
    maxWorkers: workers,
    workerType: 'thread',
    workerThreadOpts: { workerData: { pool: 'workerpool', file: file.href } },
  });
  return { run: (input) => pool.exec('task', [input]), close: () => pool.terminate() };
}

export const pools = {
  dwcas: { defaults: alike('dwcas', 'WorkerPool') },
  Piscina: {
    defaults: piscina(),
    'untimed, in order': piscina({ recordTiming: false, stricterFIFO: true }),
    'many a worker': piscina({ recordTiming: false, concurrentTasksPerWorker: MANY }),
    'many, no atomics': piscina({
      recordTiming: false,
      concurrentTasksPerWorker: MANY,
      atomics: 'disabled',
    }),
  },
  tinypool: {
    defaults: tinypool(),
    'many a worker': tinypool({ concurrentTasksPerWorker: MANY }),
  },
  poolifier: {
    'round robin': poolifier({ workerChoiceStrategy: 'ROUND_ROBIN' }),
    'least used': poolifier({ workerChoiceStrategy: 'LEAST_USED' }),
    queued: poolifier({ workerChoiceStrategy: 'LEAST_USED', enableTasksQueue: true }),
  },
  workerpool: { defaults: workerpool },
  postMessage: {
    'sent at once': (file, workers) => messagePool(file, workers, Infinity),
    'one a worker': (file, workers) => messagePool(file, workers, 1),
  },
};
