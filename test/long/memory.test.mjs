// Memory stays flat. Each job has a process to itself, and prints a figure in MiB.
import { afterAll, expect, it } from 'vitest';
import { installCopy, removeCopies, runUnloaded } from '../support/copies.mjs';
import { runProcess } from '../support/threads.mjs';

afterAll(removeCopies);

// Left to itself, V8 resizes its young generation by more than a leak would show.
const flags = ['--expose-gc', '--min-semi-space-size=4', '--max-semi-space-size=4'];

const mebibytes = async (job, data) => Number(await runProcess(job, { data, flags }));

it('adds under 32 MiB for 1,000 idle queues', async () => {
  const job = async ({ Queue, growth }) =>
    growth(() => Array.from({ length: 1000 }, () => new Queue()));
  expect(await mebibytes(job)).toBeLessThan(32);
});

it.each([
  ['10,000 small queues', 'Queue', 10_000, 200_000],
  ['100 large queues', 'Queue', 100, 20_000_000],
  ['100 large maps', 'SharedMap', 100, 20_000_000],
])('collects %s that are dropped in a loop that never yields', async (_what, kind, count, size) => {
  const job = ({ kind, count, size, ...dwcas }) => {
    const bytes = new Uint8Array(size);
    for (let i = 0; i < count; i++) {
      const object = new dwcas[kind]();
      object.tryPush?.(bytes) ?? object.set(1, bytes);
    }
    return process.resourceUsage().maxRSS / 1024;
  };
  expect(await mebibytes(job, { kind, count, size })).toBeLessThan(600); // Kept, 2,000 MiB.
});

it.each([
  ['Queue', [], 'pop', 'tryPush'],
  ['Queue', [{ algorithm: 'dual' }], 'pop', 'tryPush'],
  ['Stack', [{ algorithm: 'dual' }], 'pop', 'tryPush'],
  ['Semaphore', [0], 'acquire', 'release'],
])('is flat over a million waits that give up on a %s %j', async (kind, args, take, give) => {
  const job = async ({ kind, args, take, give, growth, ...dwcas }) => {
    Error.stackTraceLimit = 0;
    const object = new dwcas[kind](...args);
    const patient = object[take]();
    const giveUp = async (count) => {
      for (let i = 0; i < count; i += 100) {
        const controller = new AbortController();
        const options = i % 200 ? { timeout: 0 } : { signal: controller.signal };
        const waits = Array.from({ length: 100 }, () => object[take](options));
        controller.abort();
        if ((await Promise.allSettled(waits)).some(({ reason }) => !reason))
          throw new Error('Served');
      }
    };
    await giveUp(100_000);
    const grown = await growth(() => giveUp(1_000_000));
    object[give](1);
    await patient;
    return grown;
  };
  expect(await mebibytes(job, { kind, args, take, give })).toBeLessThan(24);
});

// Node 20 can abort when a worker ends while a FinalizationRegistry has work to do.
it('frees a dropped queue from the event loop, without a FinalizationRegistry', async () => {
  const job = async ({ Queue, growth }) => {
    const bytes = new Uint8Array(2 ** 20);
    return growth(async () => {
      ((queue) => {
        while (queue.tryPush(bytes));
      })(new Queue());
      for (let turn = 0; turn < 5; turn++) {
        globalThis.gc();
        await new Promise((resolve) => setTimeout(resolve, 20));
      }
    });
  };
  const flags = [
    '--expose-gc',
    '--import',
    'data:text/javascript,delete globalThis.FinalizationRegistry',
  ];
  expect(Number(await runProcess(job, { flags }))).toBeLessThan(30);
});

it('is flat while producers wait for a stalled consumer', async () => {
  const job = async ({ Queue, growth }) => {
    const queue = new Queue({ maxBytes: 2 ** 20 });
    const big = Array(10_000).fill(new Uint8Array(100_000));
    return growth(async () => {
      for (let i = 0; i < 500; i++) await queue.push(big[0], { timeout: 1 }).catch(() => {});
      queue.tryPushMany(big);
      if (queue.size !== 10 || process.resourceUsage().maxRSS > 300_000)
        throw new Error('Unbounded');
    });
  };
  expect(await mebibytes(job)).toBeLessThan(64);
});

it.each(['Queue', 'Stack', 'SharedMap'])('gives back the memory of a drained %s', async (kind) => {
  const job = async ({ kind, growth, ...dwcas }) => {
    const object = new dwcas[kind]({
      maxBytes: 2 ** 28,
      ...(kind !== 'SharedMap' && { capacity: 50_000 }),
    });
    const bytes = new Uint8Array(4000).fill(1);
    return growth(() => {
      for (let round = 0; round < 2; round++) {
        for (let i = 0; i < 50_000; i++) object.tryPush?.(bytes) ?? object.set(i, bytes);
        for (let i = 0; i < 50_000; i++) object.tryPopBytes?.(bytes) ?? object.delete(i);
        object.trim();
      }
      return object;
    });
  };
  expect(await mebibytes(job, { kind })).toBeLessThan(30); // Untrimmed, 200 MiB.
});

it('needs few full collections and few mappings for many live objects', async () => {
  const job = ({ Latch, require }) => {
    const latches = Array.from({ length: 70_000 }, () => new Latch());
    for (let i = 0; i < latches.length; i += 2) latches[i].dispose();
    const maps =
      process.platform === 'linux'
        ? require('node:fs').readFileSync('/proc/self/maps', 'utf8')
        : '';
    return `${maps.split('\n').length} mappings`;
  };
  const output = await runProcess(job, { flags: ['--trace-gc'] });
  expect(output.split(/Mark-(?:Compact|sweep)/).length).toBeLessThan(30); // One in 70 would be 1,000.
  expect(Number(/(\d+) mappings/.exec(output)[1])).toBeLessThan(2000);
});

it('leaves a long value in place if there is no memory for it', async () => {
  const job = ({ Stack }) => {
    const stack = new Stack();
    stack.tryPushMany([1, new Uint8Array(5000), 2]);
    stack.close();
    const { allocUnsafeSlow } = Buffer;
    Buffer.allocUnsafeSlow = () => new ArrayBuffer(-1);
    const seen = [stack.popAll()];
    for (let i = 0; i < 2; i++) {
      try {
        stack.popSync();
      } catch ({ code }) {
        seen.push(code, stack.size);
      }
    }
    Buffer.allocUnsafeSlow = allocUnsafeSlow;
    return [...seen, stack.popSync().length, ...stack];
  };
  expect(await runProcess(job)).toBe('2,ERR_OUT_OF_MEMORY,2,ERR_OUT_OF_MEMORY,2,5000,1');
});

it('is flat over 10 million sets and deletes of different keys', async () => {
  const job = async ({ SharedMap, growth }) => {
    const map = new SharedMap();
    const churn = (from, to) => {
      for (let n = from; n < to; n++) {
        map.set(n, 'a value');
        if (!map.delete(n - 1000) && n >= 1000) throw new Error('A key is missing');
      }
    };
    churn(0, 500_000);
    return growth(() => churn(500_000, 10_500_000));
  };
  expect(await mebibytes(job)).toBeLessThan(8);
});

it('a reload is no new thread, 1,100 times, and gives its memory back', async () => {
  const job = async ({ reload, collect, attempt, first }) => {
    const held = reload(first).Mutex.open('x');
    held.lockSync();
    const codes = new Set();
    const resident = [];
    for (let loads = 1; loads <= 1100; loads++) {
      const { Mutex, Queue } = reload(first);
      codes.add(attempt(() => Mutex.open('x').lockSync()));
      new Queue().tryPush(new Uint8Array(200_000));
      if (loads % 50 !== 0) continue;
      await collect();
      const { rss, heapTotal } = process.memoryUsage();
      resident.push((rss - heapTotal) / 2 ** 20);
    }
    held.unlock();
    return [[...codes], resident.at(-1) - resident[1]];
  };
  const [codes, grown] = await runUnloaded(job, { first: installCopy() });
  expect(codes).toEqual(['ERR_DEADLOCK']);
  // The exchange buffers alone would come to 130 MiB.
  expect(grown).toBeLessThan(60);
});
