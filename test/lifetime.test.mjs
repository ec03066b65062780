import assert from 'node:assert/strict';
import { expect, it } from 'vitest';
import { Queue, Stack } from '../dist/index.mjs';
import { runProcess, spawn } from './support/threads.mjs';

const invalid = { code: 'ERR_INVALID_HANDLE' };

it('attaches by a handle that went through JSON', () => {
  const queue = new Queue({ algorithm: 'michael-scott', capacity: Infinity });
  const other = Queue.from(JSON.parse(JSON.stringify(queue.handle)));
  queue.tryPush('kept');
  queue[Symbol.dispose]();
  expect([other.algorithm, other.capacity, other.tryPop()]).toEqual([
    'michael-scott',
    Infinity,
    'kept',
  ]);
});

it('refuses stale, forged and wrong-kind handles', () => {
  const queue = new Queue();
  const { handle } = queue;
  for (const forged of [undefined, null, 1, 'x', {}, { ...handle, token: 'guess' }]) {
    assert.throws(() => Queue.from(forged), invalid);
  }
  assert.throws(() => Stack.from(handle), invalid);
  assert.throws(() => Stack.from({ ...handle, dwcas: 'Stack' }), invalid);
  assert.throws(() => Queue.from(structuredClone(queue)), /\.handle/);
  queue.dispose();
  assert.throws(() => Queue.from(handle), invalid);
});

it('frees an object when its last thread ends', async () => {
  const handle = await spawn(({ Queue }) => new Queue().handle).result;
  assert.throws(() => Queue.from(handle), invalid);
});

it('opens one object for threads that race to a name', async () => {
  const job = ({ Queue }) => {
    const named = Queue.open('race');
    named.tryPush(1);
    while (named.size < 4);
    Queue.open('done').pushSync(named.handle.token);
    Queue.open('go').popSync();
  };
  const [done, go] = [Queue.open('done'), Queue.open('go')];
  const workers = [1, 2, 3, 4].map(() => spawn(job));
  const tokens = await Promise.all(workers.map(() => done.pop()));
  go.tryPushMany([1, 1, 1, 1]);
  await Promise.all(workers.map(({ result }) => result));
  expect(new Set(tokens).size).toBe(1);
});

it('refuses conflicting options, and frees the name with the object', () => {
  const named = Queue.open('name', { capacity: 5 });
  for (const open of [() => Queue.open('name', { capacity: 6 }), () => Stack.open('name')]) {
    assert.throws(open, { code: 'ERR_OPTIONS_CONFLICT' });
  }
  const again = Queue.open('name');
  expect(again.capacity).toBe(5);
  named.dispose();
  again.dispose();
  expect(Queue.open('name', { capacity: 6 }).capacity).toBe(6);
});

it('never collects an object whose handle has been read', async () => {
  const { handle } = new Queue({ capacity: 3 });
  for (let i = 0; i < 3; i++) {
    globalThis.gc();
    await new Promise(setImmediate);
  }
  expect(Queue.from(handle).capacity).toBe(3);
});

it('collects dropped queues, even in a loop that never yields', async () => {
  const job = ({ Queue }) => {
    const bytes = new Uint8Array(200_000);
    for (let i = 0; i < 10_000; i++) new Queue().tryPush(bytes);
    console.log(`${process.resourceUsage().maxRSS / 1024}`);
  };
  expect(Number(await runProcess(job))).toBeLessThan(600); // Kept, they would be 2,000 MiB.
});

it('keeps the event loop alive for a pending pop, and not for an idle queue', async () => {
  const job = ({ Queue }) => {
    const queue = new Queue();
    queue.pop().then(console.log);
    setTimeout(() => queue.tryPush('woken'), 50).unref();
  };
  expect(await runProcess(job)).toBe('woken');
});

it('lets the process exit while a worker is blocked', async () => {
  const job = (_dwcas, load) => {
    const path = Object.keys(load.cache).find((file) => /dist.index\.js$/.test(file));
    const source = `const q = new (require(${JSON.stringify(path)}).Queue)();
      require('worker_threads').parentPort.postMessage(0); q.popSync()`;
    new (load('node:worker_threads').Worker)(source, { eval: true }).on('message', () =>
      setTimeout(() => {
        console.log('exiting');
        process.exit();
      }, 30),
    );
  };
  expect(await runProcess(job)).toBe('exiting');
});

it('wakes an event loop without libuv', async () => {
  const preload = 'data:text/javascript,Object.defineProperty(process.versions,"bun",{value:"1"})';
  const job = ({ Queue }) => {
    const queue = new Queue();
    queue.pop().then(console.log);
    queue.tryPush(process.versions.bun);
  };
  expect(await runProcess(job, ['--import', preload])).toBe('1');
});
