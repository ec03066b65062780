// Many deaths, with a ledger. In each epoch three lanes start processes and SIGKILL them, beside one
// survivor, and any of them may be stopped for a while. Then every item and all of the room are
// accounted for. With --threads they are worker threads, which are terminated.
//
// Usage: npm run soak:deaths -- [--threads] [kills]
import '../../support/checks.mjs';
import assert from 'node:assert/strict';
import { closeSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { Mutex, Queue, Semaphore, SharedCache, SharedMap } from '../../../dist/index.mjs';
import { fill, range } from '../../conformance/subjects.mjs';
import { eventually } from '../../support/processes.mjs';
import { FIRST_LIFE, Ledger, LIVES, now, Push } from './ledger.cjs';
import { prepare } from './lives.mjs';

const QUEUE_BYTES = 60_000;
const HUNG_MILLISECONDS = 180_000;

const {
  values: { threads },
  positionals,
} = parseArgs({ allowPositionals: true, options: { threads: { type: 'boolean' } } });
const kills = Number(positionals[0] ?? 256);
if (!(kills >= LIVES)) throw new RangeError(`There must be at least ${LIVES} kills`);

const directory = mkdtempSync(join(tmpdir(), 'dwcas-soak-'));
const path = join(directory, 'ledger');
const totals = { kills: 0, stops: 0, leased: 0, popped: 0, lostInPops: 0 };
const delays = { lease: [], mutex: [] };
const options = threads ? {} : { scope: 'machine', directory };
process.on('exit', () => rmSync(directory, { recursive: true }));

const nap = (most) => setTimeout(Math.random() * most);

const start = prepare(directory, threads, (line) => {
  const [what, delay] = line.split(' ');
  delays[what]?.push(Number(delay));
});

async function stop(child, most) {
  child.signal('SIGSTOP');
  totals.stops++;
  await nap(most);
  child.signal('SIGCONT');
}

function room([leased, plain, map, cache, mutex, semaphore]) {
  const queues = [leased, plain].map((queue) =>
    [1, new Uint8Array(3000)].map((item) => [fill(queue, item), queue.tryPopMany(Infinity).length]),
  );
  const tables = [map, cache].map((table) => {
    table.clear();
    const fillUp = () => range(9000).map((n) => table.set(n, 'x'.repeat(900)));
    if (table === map) assert.throws(fillUp, { code: 'ERR_OUT_OF_MEMORY' });
    else fillUp();
    const { size } = table;
    table.clear();
    return size;
  });
  return [queues, tables, mutex.locked, semaphore.available];
}

function settle(ledger, killed) {
  const [pushed, done] = ['pushed', 'done'].map((name) => ledger.column(name));
  let lostInPops = 0;
  for (const [serial, push] of pushed.entries()) {
    const arrived = done[serial] !== 0;
    assert.ok(
      !arrived || push === Push.Tried || push === Push.Accepted,
      `${serial} was never pushed`,
    );
    if (arrived) totals[serial % 2 ? 'popped' : 'leased']++;
    else if (push === Push.Accepted && serial % 2) lostInPops++;
    else assert.notEqual(push, Push.Accepted, `Item ${serial} was lost in spite of leases`);
  }
  assert.ok(lostInPops <= killed, 'More items were lost than the dead could have held');
  totals.lostInPops += lostInPops;
}

async function epoch(objects, whole, lives) {
  writeFileSync(path, '');
  const ledger = new Ledger(path);
  const ending = new Queue(options);
  const handles = [...objects, ending].map(({ handle }) => handle);
  const survivor = await start({ life: 1, path, handles });
  let life = FIRST_LIFE;
  const lane = async () => {
    while (life < FIRST_LIFE + lives) {
      const own = life++;
      const child = await start({ life: own, path, handles });
      await nap(25);
      if (!threads && Math.random() < 0.1)
        await stop(Math.random() < 0.5 ? child : survivor, 200).then(() => nap(5));
      ledger.set('killedAt', own, now());
      child.signal('SIGKILL');
      await child.ended;
    }
  };
  await Promise.all(range(3).map(lane));
  ending.close();
  await survivor.ended;
  const [leased, plain] = objects;
  // All of the bytes are free only once the leases of the dead have come back.
  while (!leased.tryPush(new Uint8Array(QUEUE_BYTES))) {
    while (leased.size > 0) ledger.acknowledge(leased.tryLease());
    await setTimeout(5);
  }
  leased.tryPop();
  for (const item of plain.tryPopMany(Infinity)) ledger.finish(item);
  settle(ledger, lives);
  await eventually(() => assert.deepEqual(room(objects), whole));
  totals.kills += lives;
  ending.dispose();
  closeSync(ledger.file);
}

// The same objects last through all epochs, so that the least leak would add up.
const objects = [
  new Queue({ ...options, capacity: 64, maxBytes: QUEUE_BYTES, leases: true }),
  new Queue({ ...options, capacity: 64, maxBytes: QUEUE_BYTES }),
  new SharedMap({ ...options, maxBytes: 2 ** 22 }),
  new SharedCache({ ...options, maxBytes: 100_000 }),
  new Mutex(options),
  new Semaphore(2, options),
];
const whole = room(objects);
while (totals.kills < kills) {
  const watchdog = globalThis.setTimeout(() => assert.fail('It hung'), HUNG_MILLISECONDS);
  await epoch(objects, whole, Math.min(LIVES, kills - totals.kills));
  clearTimeout(watchdog);
}
for (const object of objects) object.dispose();
assert.deepEqual(readdirSync(directory), ['ledger', 'worker.cjs']);

const summary = (times) => ({
  count: times.length,
  'median ms': Math.round(times.sort((a, b) => a - b)[times.length >> 1]),
  'most ms': Math.round(times.at(-1)),
});
console.log({
  ...totals,
  'leases passed on': summary(delays.lease),
  'mutexes passed on': summary(delays.mutex),
});
assert.ok(totals.leased > 0 && totals.popped > 0 && delays.lease.length > 0, 'Too little happened');
