import assert from 'node:assert/strict';
import { Latch, Mutex, Queue, Semaphore } from '../../dist/index.mjs';
import { scaled, spawn } from '../support/threads.mjs';
import { range } from './subjects.mjs';

const mutex = { take: 'lock', takeSync: 'lockSync', give: 'unlock' };
const semaphore = { take: 'acquire', takeSync: 'acquireSync', give: 'release' };

export const locks = [
  ['Mutex', () => new Mutex(), mutex, true],
  ['Mutex with spinners', () => new Mutex({ spinners: 2 }), mutex, false],
  ['Semaphore', () => new Semaphore(1, { max: 1 }), semaphore, true],
  ['Semaphore, unfair,', () => new Semaphore(1, { max: 1, fair: false }), semaphore, false],
].map(([name, make, names, fair]) => ({ name, make, names, fair, ...names }));

export const lockCases = {
  async 'excludes, while waits time out'({ make, names }) {
    const { handle } = make();
    const counter = new Int32Array(new SharedArrayBuffer(4));
    const job = async ({ shared, counter, id, rounds, take, takeSync, give }) => {
      for (let done = 0; done < rounds; ) {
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
    await Promise.all(
      range(4).map(
        (id) => spawn(job, { handle, counter, id, rounds: scaled(5000), ...names }).result,
      ),
    );
    assert.equal(counter[0], 4 * scaled(5000));
  },

  'refuses a release too many, and changes nothing'({ make, take, takeSync, give }) {
    const lock = make();
    assert.throws(() => lock[give](), {
      code: lock instanceof Mutex ? 'ERR_NOT_OWNER' : 'ERR_OVER_RELEASE',
    });
    lock[takeSync]();
    return assert.rejects(lock[take]({ timeout: 0 }), { code: 'ERR_TIMEOUT' });
  },

  async 'lets those behind a waiter that gives up proceed'({ make, take, give }) {
    const lock = make();
    const controller = new AbortController();
    await lock[take]();
    const first = lock[take]({ signal: controller.signal }).catch((reason) => reason);
    const second = lock.run(() => 'ran');
    controller.abort('gave up');
    lock[give]();
    assert.deepEqual(await Promise.all([first, second]), ['gave up', 'ran']);
  },

  async 'comes back from a thread that ends inside run'({ make, take, takeSync, give }) {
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
    assert.equal((await next)?.ownerDied, lock instanceof Mutex ? true : undefined);
    lock[give]();
    assert.ok(!lock[takeSync]()?.ownerDied);
  },

  async 'serves threads in the order in which they came, if it is fair'({
    make,
    fair,
    takeSync,
    give,
  }) {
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
    const served = await Promise.all(range(5).map(() => log.pop()));
    assert.deepEqual(fair ? served : served.sort(), range(5));
  },
};

export const singleLockCases = {
  async 'Mutex is locked while it is being handed to a waiter'() {
    for (const spinners of [1, 2]) {
      const mutex = new Mutex({ spinners });
      const states = [mutex.locked, mutex.tryLock() && mutex.locked];
      const next = mutex.lock();
      mutex.unlock();
      states.push(mutex.locked);
      (await next)[Symbol.dispose]();
      assert.deepEqual([...states, mutex.locked], [false, true, true, false]);
    }
  },

  async 'Mutex refuses to block on a mutex that the thread holds, and ignores a stale guard'() {
    const mutex = Mutex.open('held');
    const stale = mutex.lockSync();
    assert.throws(() => Mutex.open('held').lockSync(), { code: 'ERR_DEADLOCK' });
    mutex.unlock();
    const guard = await mutex.lock();
    stale[Symbol.dispose]();
    assert.equal(mutex.tryLock(), false);
    guard[Symbol.dispose]();
    assert.equal(mutex.tryLock(), true);
  },

  'Semaphore counts permits, fair or not'() {
    for (const fair of [true, false]) {
      const semaphore = Semaphore.open(`counting ${fair}`, 2, { fair, max: 3 });
      semaphore.release();
      assert.throws(() => semaphore.release(), { code: 'ERR_OVER_RELEASE' });
      assert.throws(() => Semaphore.open(`counting ${fair}`, 1), { code: 'ERR_OPTIONS_CONFLICT' });
      assert.deepEqual(
        [semaphore.available, ...range(4).map(() => semaphore.tryAcquire())],
        [3, true, true, true, false],
      );
      assert.throws(() => new Semaphore(4, { max: 3 }), /permits.*received 4/);
    }
  },

  async 'Latch stays set until one waiter consumes it'() {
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
  },
};
