// Sends jobs through a pool of workers, first over two queues and then over postMessage, and checks
// that each job comes back exactly once.   Usage: node examples/pool.mjs [jobs]
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { platform, Queue } from 'dwcas';

const WORKERS = 2;
const IN_FLIGHT = 1024;

const makeJob = (id) => ({ id, operation: 'square', operand: id % 1000 });
const work = ({ id, operand }) => ({ id, answer: operand * operand });

async function startPool(data) {
  const pool = Array.from(
    { length: WORKERS },
    () => new Worker(new URL(import.meta.url), { workerData: data }),
  );
  await Promise.all(pool.map((worker) => once(worker, 'message')));
  return pool;
}

/** Runs `transport(record)`, checks what it recorded, and returns jobs per second. */
async function measure(count, transport) {
  const arrivals = new Uint8Array(count);
  const start = performance.now();
  await transport(({ id, answer }) => {
    if (answer !== work(makeJob(id)).answer) throw new Error(`Job ${id} has the wrong answer`);
    arrivals[id]++;
  });
  const seconds = (performance.now() - start) / 1000;
  const wrong = arrivals.findIndex((times) => times !== 1);
  if (wrong !== -1) throw new Error(`Job ${wrong} arrived ${arrivals[wrong]} times`);
  return count / seconds;
}

async function overQueues(count) {
  const jobs = new Queue({ capacity: IN_FLIGHT });
  const results = new Queue({ capacity: IN_FLIGHT });
  await startPool({ jobs: jobs.handle, results: results.handle });
  const produce = async () => {
    for (let id = 0; id < count; id++) await jobs.push(makeJob(id));
    jobs.close();
  };
  const collect = async (record) => {
    for (let left = count; left > 0; left--) record(await results.pop());
  };
  return measure(count, (record) => Promise.all([produce(), collect(record)]));
}

async function overMessages(count) {
  const pool = await startPool(undefined);
  let sent = 0;
  let left = count;
  const transport = (record) =>
    new Promise((resolve) => {
      for (const worker of pool) {
        worker.on('message', (result) => {
          record(result);
          if (sent < count) worker.postMessage(makeJob(sent++));
          if (--left === 0) resolve();
        });
      }
      for (; sent < Math.min(count, IN_FLIGHT); sent++)
        pool[sent % WORKERS].postMessage(makeJob(sent));
    });
  const rate = await measure(count, transport);
  await Promise.all(pool.map((worker) => worker.terminate()));
  return rate;
}

if (isMainThread) {
  const count = Number(process.argv[2] ?? 500_000);
  if (!Number.isInteger(count) || count < 1)
    throw new RangeError('jobs must be a positive integer');
  const format = (number) => Math.round(number).toLocaleString('en-US');
  console.log(
    `${format(count)} jobs through ${WORKERS} workers, on ${platform.arch} ${platform.instruction}`,
  );
  const queues = await overQueues(count);
  const messages = await overMessages(count);
  console.log(
    `dwcas        ${format(queues).padStart(11)} jobs/s  (${(queues / messages).toFixed(1)}x)`,
  );
  console.log(`postMessage  ${format(messages).padStart(11)} jobs/s`);
  console.log('Every job arrived exactly once.');
} else if (workerData) {
  const jobs = Queue.from(workerData.jobs);
  const results = Queue.from(workerData.results);
  parentPort.postMessage('ready');
  for (const job of jobs) results.pushSync(work(job));
} else {
  parentPort.on('message', (job) => parentPort.postMessage(work(job)));
  parentPort.postMessage('ready');
}
