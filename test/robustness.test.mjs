// Each job here has a process to itself, and passes by not crashing it.
import { expect, it } from 'vitest';
import { runProcess } from './support/threads.mjs';

it('survives native calls with arbitrary operands', async () => {
  const job = ({ FreeList, Mutex, Queue, Semaphore, Stack }, load) => {
    const { addon, words, floats } = load(
      Object.keys(load.cache).find((file) => /dist.addon\.js$/.test(file)),
    );
    let seed = 1;
    const pick = (list) => {
      seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
      return list[(seed >>> 8) % list.length];
    };
    const names = Object.keys(addon).filter((name) => typeof addon[name] === 'function');
    const numbers = [
      0,
      0,
      1,
      1,
      2,
      3,
      4,
      5,
      6,
      7,
      8,
      9,
      3000,
      65_535,
      65_537,
      0x1ffff,
      2 ** 31,
      -1,
    ];
    const values = [
      ...numbers,
      undefined,
      null,
      Number.NaN,
      '',
      'text',
      'é'.repeat(20_000),
      {},
      Symbol(),
      new Uint8Array(3000),
      new BigUint64Array(4),
    ];
    const statuses = new Set();
    for (let round = 0; round < 100; round++) {
      const small = { capacity: 9, maxBytes: 10_000 };
      const dual = { ...small, algorithm: 'dual' };
      const objects = [
        new Queue(small),
        new Queue(dual),
        new Stack(small),
        new Stack(dual),
        new Mutex({ spinners: 2 }),
        new Semaphore(1),
        new FreeList(4),
      ];
      for (let call = 0; call < 2000; call++) {
        for (let word = 0; word < 6; word++) words[word] = pick(numbers);
        floats[0] = pick([0, -1, Number.NaN]);
        const name = pick(names);
        if (name !== 'detach' || call > 1900)
          addon[name](...Array.from({ length: 7 }, () => pick(values)));
        statuses.add(words[1]);
      }
      for (const object of objects) object.dispose();
    }
    words.fill(0);
    addon.keepAlive();
    const queue = new Queue();
    console.log(`${statuses.size > 8 && queue.tryPush('whole') && queue.tryPop()}`);
  };
  expect(await runProcess(job)).toBe('whole');
});

it('survives workers terminated while they load, wait and are woken', async () => {
  const job = async ({ Queue }, load) => {
    const path = Object.keys(load.cache).find((file) => /dist.index\.js$/.test(file));
    const queue = new Queue({ capacity: 4 });
    const source = `const { parentPort, workerData } = require('worker_threads');
      parentPort.postMessage(0);
      (async (q) => { for await (const _ of q); })(require(${JSON.stringify(path)}).Queue.from(workerData))`;
    const pushing = setInterval(() => queue.tryPush({ some: 'item' }), 1);
    for (let i = 0; i < 100; i++) {
      const worker = new (load('node:worker_threads').Worker)(source, {
        eval: true,
        workerData: queue.handle,
      });
      await load('node:events').once(worker, 'message');
      await new Promise((resolve) => setTimeout(resolve, i / 2));
      await worker.terminate();
    }
    clearInterval(pushing);
    queue.tryPopMany(Infinity);
    console.log(`${queue.tryPushMany([1, 2, 3, 4, 5])}`);
  };
  expect(await runProcess(job)).toBe('4');
});
