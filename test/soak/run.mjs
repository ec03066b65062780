// Chaos, with a ledger. Each epoch puts a crew of workers on one container, kills and replaces some,
// ends by closing it or by stopping them, and then accounts for every item and all of the capacity.
// The seed fixes every choice, though not the timing.
//
// Usage: npm run soak -- [seconds] [seed]
import '../support/checks.mjs';
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { range, subjects } from '../conformance/subjects.mjs';
import { seeded } from '../support/random.mjs';
import { BATCH, Ledger } from './ledger.mjs';

const CREW = 5;
const HUNG_MILLISECONDS = 60_000;
const GROWTH_ALLOWED_MIB = 100;

const [seconds = 30, seed = 1] = process.argv.slice(2).map(Number);
if (!(seconds > 0) || !Number.isInteger(seed))
  throw new RangeError('Usage: npm run soak -- [seconds] [seed]');

const { below, pick } = seeded(seed);
const ledger = new Ledger();
const totals = {
  epochs: 0,
  closes: 0,
  kills: 0,
  delivered: 0,
  lost: 0,
  excused: 0,
  timeouts: 0,
  aborts: 0,
  disposals: 0,
};

function add(counts) {
  for (const [name, count] of Object.entries(counts)) totals[name] += count;
}

function hire(slot) {
  const workerData = { slot, seed: below(2 ** 31), buffer: ledger.buffer };
  return new Worker(new URL('./worker.mjs', import.meta.url), { workerData });
}

const crew = range(CREW).map(hire);

function order(slot, message) {
  crew[slot].postMessage(message);
  return once(crew[slot], 'message').then(([counts]) => add(counts));
}

// A container lives on from epoch to epoch until one closes it.
const open = new Map();

function containerOf(subject) {
  const options = { capacity: pick([1, 3, 64, 1000]), maxBytes: pick([12_000, 2 ** 20]) };
  if (!open.has(subject)) open.set(subject, { container: subject.make(options), ...options });
  return open.get(subject);
}

async function epoch(subject) {
  const { container, maxBytes } = containerOf(subject);
  const { handle } = container;
  const closes = below(3) === 0;
  const consumers = subject.oneConsumer ? 1 : 1 + below(CREW - 1);
  const work = (slot) => order(slot, { job: 'work', handle, closes, produces: slot >= consumers });
  const working = range(CREW).map(work);
  let excused = 0;
  for (let kills = below(5); kills > 0; kills--) {
    await setTimeout(20 + below(150));
    const slot = below(CREW);
    await crew[slot].terminate();
    assert.ok(ledger.held[slot] <= 2 * BATCH, 'A worker held more than its calls could have taken');
    excused += Math.max(0, Atomics.exchange(ledger.held, slot, 0));
    totals.kills++;
    crew[slot] = hire(slot);
    working[slot] = work(slot);
  }
  await setTimeout(20 + below(150));
  if (closes) container.close();
  else ledger.stop();
  await Promise.all(working);
  if (closes) assert.equal(container.size, 0, 'A consumer was told of the close too soon');
  await order(0, { job: 'audit', handle, maxBytes });
  add({ ...ledger.settle(excused), excused, epochs: 1, closes: Number(closes) });
  if (closes && open.delete(subject)) container.dispose();
}

const resident = [];
for (
  const end = performance.now() + 1000 * seconds;
  performance.now() < end || resident.length < subjects.length;
) {
  const subject = subjects[totals.epochs % subjects.length];
  const watchdog = globalThis.setTimeout(
    () => assert.fail(`${subject.name} hung`),
    HUNG_MILLISECONDS,
  );
  await epoch(subject);
  clearTimeout(watchdog);
  resident.push(process.memoryUsage.rss() / 2 ** 20);
}
await Promise.all(crew.map((worker) => worker.terminate()));

const quarters = range(4).map((quarter) => {
  const part = resident.slice(
    (quarter * resident.length) / 4,
    ((quarter + 1) * resident.length) / 4,
  );
  return Math.round(part.sort((a, b) => a - b)[part.length >> 1]);
});
console.log({ seconds, seed, ...totals, 'median MiB, by quarter': quarters });
// AddressSanitizer keeps memory for every thread and mapping that there has been.
if (!process.env.ASAN_OPTIONS)
  assert.ok(quarters[3] - quarters[1] < GROWTH_ALLOWED_MIB, 'Memory grew');
for (const name of ['delivered', 'kills', 'timeouts', 'aborts', 'disposals'])
  assert.ok(totals[name] > 0, `The run had no ${name}`);
