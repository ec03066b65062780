// Throughput from one producer thread to one consumer thread.   Usage: npm run bench [-- workload]
import { once } from 'node:events';
import { cpus } from 'node:os';
import { MessagePort, Worker } from 'node:worker_threads';
import { platform } from 'dwcas';
import { contestants } from './contestants.mjs';
import { workloads } from './workloads.mjs';

const ROUNDS = 7;
const SECONDS_PER_RUN = 0.15;

function enter(contestant, workload) {
  const workers = contestant.create().map(
    (channel, index) =>
      new Worker(new URL('./end.mjs', import.meta.url), {
        workerData: { name: contestant.name, workload, role: ['send', 'receive'][index], channel },
        transferList: channel instanceof MessagePort ? [channel] : [],
      }),
  );
  return { ...contestant, workers, count: 20_000, rates: [] };
}

/** Returns items per second, and sizes the entrant's next run. */
async function run(entrant) {
  const start = performance.now();
  for (const worker of entrant.workers) worker.postMessage(entrant.count);
  await Promise.all(entrant.workers.map((worker) => once(worker, 'message')));
  const rate = entrant.count / ((performance.now() - start) / 1000);
  entrant.count = Math.ceil(rate * SECONDS_PER_RUN);
  return rate;
}

const median = ({ rates }) => rates.toSorted((a, b) => a - b)[rates.length >> 1];

function report(workload, entrants) {
  const millions = (rate) => (rate / 1e6).toFixed(2);
  const baselines = [...new Set(entrants.map(({ baseline }) => baseline).filter(Boolean))];
  const best = (name) =>
    Math.max(...entrants.filter(({ baseline }) => baseline === name).map(median));
  const row = (name, ...cells) =>
    console.log(name.padEnd(34) + cells.map((cell) => cell.padStart(16)).join(''));
  row(`\n${workload} `.padEnd(35), 'M items/s', 'range', ...baselines.map((name) => `vs ${name}`));
  for (const entrant of entrants) {
    const range = `${millions(Math.min(...entrant.rates))}-${millions(Math.max(...entrant.rates))}`;
    const ratios = baselines.map((name) => `${(median(entrant) / best(name)).toFixed(2)}x`);
    row(entrant.name, millions(median(entrant)), range, ...ratios);
  }
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(workloads);
if (!chosen.every((name) => Object.hasOwn(workloads, name))) {
  throw new RangeError(`The workloads are: ${Object.keys(workloads).join(', ')}`);
}
console.log(
  `Node ${process.version}, ${cpus().length} x ${cpus()[0].model}, ${platform.instruction}`,
);
console.log(`Medians of ${ROUNDS} interleaved runs. Ratios are to each baseline's best form.`);
for (const workload of chosen) {
  const entrants = contestants
    .filter(({ numbersOnly }) => workload === 'numbers' || !numbersOnly)
    .map((contestant) => enter(contestant, workload));
  // The first rounds warm up the compiler and settle the run lengths.
  for (let round = -3; round < ROUNDS; round++) {
    for (const entrant of entrants) {
      const rate = await run(entrant);
      if (round >= 0) entrant.rates.push(rate);
    }
  }
  await Promise.all(entrants.flatMap(({ workers }) => workers.map((worker) => worker.terminate())));
  report(workload, entrants);
}
