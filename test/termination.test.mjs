// Threads that end, in every way that they can.
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { Latch, Mutex, Queue, Semaphore } from '../dist/index.mjs';
import { fill, range, subjects } from './conformance/subjects.mjs';
import { oneOfEach } from './support/objects.mjs';
import { runProcess, scaled, spawn } from './support/threads.mjs';

/** Calls `round(0)` to `round(count - 1)`, two at a time. */
async function inPairs(count, round) {
  let next = 0;
  const lane = async () => {
    while (next < count) await round(next++);
  };
  await Promise.all([lane(), lane()]);
}

it('is whole after 200 terminations among native calls, some of which fail', async () => {
  const objects = oneOfEach().slice(0, -2);
  const job = async ({ handles, say, ...dwcas }) => {
    const attached = handles.map((handle) => dwcas[handle.dwcas].from(handle));
    const steps = [
      (object, n) => object.tryPush?.([n, 'text', { n }, new Uint8Array(3000)][n % 4]),
      (object, n) => object.add?.(`${n % 50}`.padEnd(n % 60)) ?? object.set?.(n % 50, [n]),
      (object, n) => object.tryPop?.() ?? object.delete?.(n % 50),
      (object) => object.tryPush?.('x'.repeat(10_001)) ?? object.unlock?.(),
      (object) => object.run?.(() => {}, { timeout: 0 }),
    ];
    for (let n = 0; ; n++) {
      if (n === 50) say();
      try {
        const result = steps[n % 5](attached[(n >> 1) % attached.length], n);
        if (result instanceof Promise) await result;
      } catch (error) {
        if (!error.code) throw error;
      }
    }
  };
  const handles = objects.map(({ handle }) => handle);
  await inPairs(scaled(200), async (round) => {
    const worker = spawn(job, { handles });
    await worker.said;
    await setTimeout(round % 5);
    await worker.terminate();
    await worker.result;
  });
  for (const object of objects) {
    if (object.tryPop) {
      expect(object.size).toBe(object.tryPopMany(99).length);
      expect([object.tryPush(new Uint8Array(10_000)), fill(object)]).toEqual([true, 8]);
    } else if (object.clear) {
      object.clear();
      for (const n of range(157)) assert.ok(object.add?.(n) ?? object.set(n, 0));
      expect(object.size).toBe(157);
    } else {
      expect(range(2).map(() => object.tryLock?.() ?? object.tryAcquire())).toEqual([true, false]);
    }
  }
});

it('survives workers terminated while they load, wait and are woken', async () => {
  const queue = new Queue({ capacity: 4 });
  const pushing = setInterval(() => queue.tryPush({ some: 'item' }), 1);
  const job = async ({ shared }) => {
    for await (const _ of shared);
  };
  await inPairs(scaled(100), async (round) => {
    const worker = spawn(job, { handle: queue.handle });
    await setTimeout(round / 2);
    await worker.terminate();
  });
  clearInterval(pushing);
  queue.tryPopMany(Infinity);
  expect(fill(queue)).toBe(4);
});

it.each([
  ['calls process.exit', () => process.exit(1)],
  ['throws', () => setImmediate(() => JSON.parse('{'))],
  ['just returns', () => {}],
  [
    'runs out of heap',
    () => {
      for (let list = []; ; ) list = [list, new Array(99).fill(0)];
    },
  ],
])('passes on the mutex of a thread that %s', async (_how, end) => {
  const mutex = new Mutex();
  const job = `({ shared, say }) => { shared.lockSync(); say(); (${end})(); }`;
  const worker = spawn(
    job,
    { handle: mutex.handle },
    { resourceLimits: { maxOldGenerationSizeMb: 16 } },
  );
  worker.result.catch(() => {});
  await worker.said;
  expect((await mutex.lock()).ownerDied).toBe(true);
});

it('stops a blocked worker within a second, whatever it waits for', async () => {
  const [mutex, full] = [new Mutex(), new Queue({ capacity: 1 })];
  mutex.lockSync();
  full.tryPush(1);
  const waits = [
    ...subjects.map(({ make }) => [make(), 'popSync']),
    [full, 'pushSync', 2],
    [mutex, 'lockSync'],
    [new Semaphore(0), 'acquireSync'],
    [new Semaphore(0, { fair: false }), 'acquireSync'],
    [new Latch(), 'waitSync'],
  ];
  const job = ({ shared, say, method, argument }) => {
    say();
    shared[method](argument);
  };
  const workers = waits.map(([{ handle }, method, argument]) =>
    spawn(job, { handle, method, argument }),
  );
  await Promise.all(workers.map(({ said }) => said));
  for (const worker of workers) {
    const start = performance.now();
    await worker.terminate();
    expect(performance.now() - start).toBeLessThan(1000);
  }
});

it('lets the process exit within a second while 16 workers are blocked', async () => {
  const job = async ({ Queue, spawn }) => {
    const blocked = ({ shared, say }) => {
      say();
      shared.popSync();
    };
    for (let i = 0; i < 16; i++) await spawn(blocked, { handle: new Queue().handle }).said;
    console.log(`${Date.now()}`);
    process.exit();
  };
  const exited = Number(await runProcess(job));
  expect(Date.now() - exited).toBeLessThan(1000);
});

// All but a few thread ids are spent first. At 200 times the scale, this is 10,000 workers.
it('reuses the records of short-lived workers', { timeout: scaled(120_000) }, async () => {
  const job = async ({ Queue, SharedMap, count, entry, growth, require, spawn }) => {
    const { binary } = require(entry.replace(/index\.js$/, 'bridge/binary.js'));
    for (let ids = 0; ids < 1020; ids++) binary.spendThreadId();
    const [queue, map] = [new Queue({ algorithm: 'dual', capacity: 500 }), new SharedMap()];
    const visit = async ({ shared, SharedMap, map }) => {
      await Promise.all([shared.pop(), shared.push('x'.repeat(100))]);
      SharedMap.from(map).update('visits', (visits = 0) => visits + 1);
    };
    const visits = async () => {
      for (let i = 0; i < count / 2; i++)
        await spawn(visit, { handle: queue.handle, map: map.handle }).result;
    };
    await visits();
    const grown = await growth(visits);
    return [map.get('visits'), queue.tryPushMany(Array(501).fill(0)), grown < 40];
  };
  const count = 2 * scaled(25);
  expect(await runProcess(job, { data: { count }, flags: ['--expose-gc'] })).toBe(
    `${count},500,true`,
  );
});
