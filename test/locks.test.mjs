import assert from 'node:assert/strict';
import { describe, expect, it } from 'vitest';
import { Latch, Mutex, Queue, Semaphore } from '../dist/index.mjs';
import { range } from './conformance/subjects.mjs';
import { spawn } from './support/threads.mjs';

// A job's view of either class.
const methods = {
  Mutex: { take: 'lock', takeSync: 'lockSync', give: 'unlock' },
  Semaphore: { take: 'acquire', takeSync: 'acquireSync', give: 'release' },
};

describe.each([
  ['a mutex', () => new Mutex(), true],
  ['a limited-contention mutex', () => new Mutex({ spinners: 2 }), false],
  ['a fair semaphore', () => new Semaphore(1, { max: 1 }), true],
  ['an unfair semaphore', () => new Semaphore(1, { max: 1, fair: false }), false],
])('%s', (_name, make, fair) => {
  const names = methods[make().constructor.name];
  const { take, takeSync, give } = names;

  it('excludes, while waits time out', async () => {
    const { handle } = make();
    const counter = new Int32Array(new SharedArrayBuffer(4));
    const job = async ({ shared, counter, id, take, takeSync, give }) => {
      for (let done = 0; done < 5000; ) {
        try {
          if (id === 0) await shared[take]({ timeout: done % 2 });
          else shared[takeSync](id === 1 ? { timeout: 0.01 } : undefined);
        } catch (error) {
          if (error.code === 'ERR_TIMEOUT') continue;
          throw error;
        }
        const seen = counter[0];
        if (done++ % 50 === 0) Atomics.wait(counter, 0, seen, 0.05);
        counter[0] = seen + 1;
        shared[give]();
      }
    };
    await Promise.all(range(4).map((id) => spawn(job, { handle, counter, id, ...names }).result));
    expect(counter[0]).toBe(20_000);
  });

  it('refuses a release too many, and changes nothing', () => {
    const lock = make();
    assert.throws(() => lock[give](), {
      code: lock instanceof Mutex ? 'ERR_NOT_OWNER' : 'ERR_OVER_RELEASE',
    });
    lock[takeSync]();
    return assert.rejects(lock[take]({ timeout: 0 }), { code: 'ERR_TIMEOUT' });
  });

  it('lets those behind a waiter that gives up proceed', async () => {
    const lock = make();
    const controller = new AbortController();
    await lock[take]();
    const first = lock[take]({ signal: controller.signal }).catch((reason) => reason);
    const second = lock.run(() => 'ran');
    controller.abort('gave up');
    lock[give]();
    expect(await Promise.all([first, second])).toEqual(['gave up', 'ran']);
  });

  it('comes back from a thread that ends inside run', async () => {
    const lock = make();
    const holder = spawn(
      ({ shared, say }) =>
        shared.run(() => {
          say();
          for (;;);
        }),
      { handle: lock.handle },
    );
    await holder.said;
    const next = lock[take]();
    await holder.terminate();
    expect((await next)?.ownerDied).toBe(lock instanceof Mutex ? true : undefined);
    lock[give]();
    expect(lock[takeSync]()?.ownerDied).toBeFalsy();
  });

  it.runIf(fair)('serves threads in the order in which they came', async () => {
    const [lock, log] = [make(), new Queue()];
    lock[takeSync]();
    for (const id of range(5)) {
      const job = ({ shared, say, Queue, log, id }) => {
        shared.run(() => Queue.from(log).tryPush(id));
        say();
      };
      await spawn(job, { handle: lock.handle, log: log.handle, id }).said;
    }
    lock[give]();
    expect(await Promise.all(range(5).map(() => log.pop()))).toEqual(range(5));
  });
});

it('refuses to block on a mutex that the thread holds, and ignores a stale guard', async () => {
  const mutex = Mutex.open('held');
  const stale = mutex.lockSync();
  assert.throws(() => Mutex.open('held').lockSync(), { code: 'ERR_DEADLOCK' });
  mutex.unlock();
  const guard = await mutex.lock();
  stale[Symbol.dispose]();
  expect(mutex.tryLock()).toBe(false);
  guard[Symbol.dispose]();
  expect(mutex.tryLock()).toBe(true);
});

it.each([true, false])('counts permits (fair: %s)', (fair) => {
  const semaphore = Semaphore.open(`counting ${fair}`, 2, { fair, max: 3 });
  semaphore.release();
  assert.throws(() => semaphore.release(), { code: 'ERR_OVER_RELEASE' });
  assert.throws(() => Semaphore.open(`counting ${fair}`, 1), { code: 'ERR_OPTIONS_CONFLICT' });
  expect([semaphore.available, ...range(4).map(() => semaphore.tryAcquire())]).toEqual([
    3,
    true,
    true,
    true,
    false,
  ]);
  expect(() => new Semaphore(4, { max: 3 })).toThrow(/permits.*received 4/);
});

it('keeps a latch set until one waiter consumes it', async () => {
  const latch = new Latch();
  latch.signal();
  latch.signal();
  latch.waitSync();
  await assert.rejects(latch.wait({ timeout: 5 }), { code: 'ERR_TIMEOUT' });
  await Promise.all([
    latch.wait(),
    spawn(({ shared }) => shared.signal(), { handle: latch.handle }).result,
  ]);
  assert.throws(() => latch.waitSync({ timeout: 0 }), { code: 'ERR_TIMEOUT' });
});
