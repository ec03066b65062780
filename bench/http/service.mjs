// The HTTP example's server, on one of three pools.   Usage: node service.mjs POOL WORKERS
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { serve } from '../../examples/http-service/server.mjs';
import work from '../../examples/http-service/work.mjs';

const BACKLOG = 256;

// Each job goes at once to the worker that has the fewest, and replies come back in order.
function messagePool(workers) {
  const seats = Array.from({ length: workers }, () => {
    const seat = { worker: new Worker(new URL(import.meta.url)), pending: [] };
    seat.worker.on('message', (result) => seat.pending.shift()(result));
    return seat;
  });
  return {
    tryRun(input) {
      const seat = seats.reduce((a, b) => (b.pending.length < a.pending.length ? b : a));
      if (seat.pending.length * workers >= BACKLOG) return undefined;
      seat.worker.postMessage(input);
      return new Promise((resolve) => seat.pending.push(resolve));
    },
    close: () => Promise.all(seats.map(({ worker }) => worker.terminate())),
  };
}

const pools = {
  dwcas: async (workers) => {
    const { Pool } = await import('../../examples/http-service/pool.mjs');
    return new Pool({ workers, backlog: BACKLOG });
  },
  postMessage: messagePool,
  async Piscina(workers) {
    const { Piscina } = await import('piscina');
    const filename = import.meta.resolve('../../examples/http-service/work.mjs');
    // Several tasks a worker keep it from idling between them.
    const options = { minThreads: workers, maxThreads: workers, concurrentTasksPerWorker: 32 };
    const pool = new Piscina({ filename, recordTiming: false, ...options });
    return {
      tryRun: (input) => (pool.queueSize < BACKLOG ? pool.run(input) : undefined),
      close: () => pool.destroy(),
    };
  },
};

if (isMainThread) await serve(await pools[process.argv[2]](Number(process.argv[3])), 0);
else parentPort.on('message', (input) => parentPort.postMessage(work(input)));
