// Threads that end, in every way that they can.
import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { Latch, Mutex, Queue, Semaphore } from '../../../dist/index.mjs';
import { fill, subjects } from '../../conformance/subjects.mjs';
import { inPairs, runProcess, scaled, spawn } from '../../support/threads.mjs';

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
