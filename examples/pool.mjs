// Sends orders to workers and checks each invoice that comes back, first through a WorkerPool and
// then over postMessage.   Usage: node examples/pool.mjs [orders]
import { once } from 'node:events';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { platform, WorkerPool } from 'dwcas';
import invoice, { makeOrder } from './orders.mjs';

const [WORKERS, IN_FLIGHT, SAMPLES] = [2, 256, 4096];

// Made beforehand, so that the time is that of sending them.
const orders = isMainThread ? Array.from({ length: SAMPLES }, (_, id) => makeOrder(id)) : [];
const invoices = orders.map(invoice);

function check(n, { order, to, due, amounts }) {
  const right = invoices[n % SAMPLES];
  const same = order === right.order && to === right.to && due === right.due;
  if (!same || Object.keys(right.amounts).some((key) => amounts[key] !== right.amounts[key]))
    throw new Error(`Order ${n} has the wrong invoice`);
}

/** Orders a second, after a tenth as many to warm up. `send(n)` is a promise of an invoice. */
async function measure(count, send) {
  let start;
  for (const total of [Math.ceil(count / 10), count]) {
    let next = 0;
    const sendInTurn = async () => {
      for (let n = next++; n < total; n = next++) check(n, await send(n));
    };
    start = performance.now();
    await Promise.all(Array.from({ length: IN_FLIGHT }, sendInTurn));
  }
  return (1000 * count) / (performance.now() - start);
}

async function throughPool(count) {
  const filename = new URL('./orders.mjs', import.meta.url);
  const pool = new WorkerPool({ filename, minThreads: WORKERS, maxThreads: WORKERS });
  await pool.broadcast(orders[0]); // Once every worker has started.
  const rate = await measure(count, (n) => pool.run(orders[n % SAMPLES]));
  await pool.close();
  return rate;
}

// The least that postMessage needs: workers take turns, and each answers in order.
async function overMessages(count) {
  const workers = Array.from({ length: WORKERS }, () => new Worker(new URL(import.meta.url)));
  await Promise.all(workers.map((worker) => once(worker, 'message')));
  const waiting = workers.map(() => []);
  for (const [index, worker] of workers.entries())
    worker.on('message', (result) => waiting[index].shift()(result));
  const rate = await measure(count, (n) => {
    workers[n % WORKERS].postMessage(orders[n % SAMPLES]);
    return new Promise((resolve) => waiting[n % WORKERS].push(resolve));
  });
  await Promise.all(workers.map((worker) => worker.terminate()));
  return rate;
}

if (isMainThread) {
  const count = Number(process.argv[2] ?? 200_000);
  if (!Number.isInteger(count) || count < 1)
    throw new RangeError('orders must be a positive integer');
  const format = (number) => Math.round(number).toLocaleString('en-US');
  console.log(
    `${format(count)} orders through ${WORKERS} workers, on ${platform.arch} ${platform.instruction}`,
  );
  const pool = await throughPool(count);
  const messages = await overMessages(count);
  console.log(
    `WorkerPool   ${format(pool).padStart(9)} orders/s  (${(pool / messages).toFixed(1)}x)`,
  );
  console.log(`postMessage  ${format(messages).padStart(9)} orders/s`);
  console.log('Every order got the right invoice.');
} else {
  parentPort.on('message', (order) => parentPort.postMessage(invoice(order)));
  parentPort.postMessage('ready');
}
