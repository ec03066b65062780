// Past each limit comes a refusal that names it.
import assert from 'node:assert/strict';
import { expect, it } from 'vitest';
import { FreeList, Mutex, Queue, Semaphore, SharedSet } from '../../dist/index.mjs';
import { range } from '../conformance/subjects.mjs';
import { runProcess } from '../support/threads.mjs';

it.each([
  [() => new Queue({ capacity: 2 ** 30 + 1 }), 2 ** 30],
  [() => new Queue({ maxBytes: 2 ** 36 + 1 }), 2 ** 36],
  [() => new SharedSet({ maxBytes: 2 ** 36 + 1 }), 2 ** 36],
  [() => new FreeList(2 ** 30 + 1), 2 ** 30],
  [() => new Semaphore(2 ** 31), 2 ** 31 - 1],
  [() => new Mutex({ spinners: 1025 }), 1024],
  [() => Queue.open('n'.repeat(4097)), 4096],
  [() => new Queue({ maxBytes: 2 ** 32 }).tryPush(new Uint8Array(2 ** 30 + 1)), 2 ** 30],
  [() => new Queue().tryPush({ bytes: new Uint8Array(2 ** 30) }), 2 ** 26],
])('refuses %s', (call, limit) => {
  expect(call).toThrow(`${limit}`);
});

it('refuses a huge array without listing its keys', async () => {
  const job = ({ Queue }) => {
    const array = new Array(20_000_000).fill(0);
    const codeOf = (options) => {
      try {
        return new Queue(options).tryPush(array);
      } catch (error) {
        return error.code;
      }
    };
    const codes = [codeOf({ maxBytes: 2 ** 20 }), codeOf()];
    array.name = 'named';
    return [...codes, codeOf()].join();
  };
  expect(await runProcess(job, { flags: ['--max-old-space-size=300'] })).toBe(
    'ERR_VALUE_TOO_LARGE,ERR_VALUE_TOO_LARGE,ERR_LIMIT_EXCEEDED',
  );
});

it.runIf(process.platform === 'linux')(
  'refuses what does not fit under ulimit -v, and carries on',
  async () => {
    const job = ({ Queue }) => {
      const queues = [];
      try {
        for (;;) queues.push(new Queue({ maxBytes: 2 ** 30 }));
      } catch (error) {
        queues.pop().dispose();
        return `${error.code} ${/maxBytes.*ulimit -v/.test(error.message)} ${new Queue().tryPush('fits')}`;
      }
    };
    const launcher = ['sh', '-c', 'ulimit -v 8000000 && exec "$@"', 'sh'];
    expect(await runProcess(job, { launcher })).toBe('ERR_OUT_OF_MEMORY true true');
  },
);

it('refuses the 65,537th reservation, and gives it out once it is free', async () => {
  const job = async ({ Queue, require, entry }) => {
    const queue = new Queue({ algorithm: 'dual' });
    // A copy of the facade has reservations of its own, as a thread does.
    const attach = () => {
      for (const path of Object.keys(require.cache))
        if (path.endsWith('.js')) delete require.cache[path];
      return require(entry).Queue.from(queue.handle);
    };
    const others = Array.from({ length: 64 }, attach);
    for (const other of others) for (let i = 0; i < 1024; i++) other.pop().catch(() => {});
    const refusal = await queue.pop().catch(({ message }) => message);
    for (const other of others) other.dispose();
    return [refusal, ...(await Promise.all([queue.pop(), queue.tryPush('served')]))].join();
  };
  expect(await runProcess(job)).toMatch(/^At most 65536 calls .*,served,true$/);
});

it('serves 100,000 pending calls of one thread in order', async () => {
  const queue = new Queue({ algorithm: 'dual', capacity: 100_000 });
  const pops = range(100_000).map(() => queue.pop());
  queue.tryPushMany(range(100_000));
  assert.deepEqual(await Promise.all(pops), range(100_000));
});
