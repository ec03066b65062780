import assert from 'node:assert/strict';
import { Latch, Mutex, Queue, Semaphore, SharedMap } from '../../dist/index.mjs';
import { scaled, spawn } from '../support/threads.mjs';
import { machine, range } from './subjects.mjs';

const mutex = { take: 'lock', takeSync: 'lockSync', give: 'unlock' };
const semaphore = { take: 'acquire', takeSync: 'acquireSync', give: 'release' };

export const locks = [
  ['Mutex', (scope) => new Mutex(scope), mutex, true],
  ['Mutex with spinners', (scope) => new Mutex({ spinners: 2, ...scope }), mutex, false],
  ['Semaphore', (scope) => new Semaphore(1, { max: 1, ...scope }), semaphore, true],
  [
    'Semaphore, unfair,',
    (scope) => new Semaphore(1, { max: 1, fair: false, ...scope }),
    semaphore,
    false,
  ],
].flatMap(([name, make, names, fair]) => [
  { name, make, names, fair, ...names },
  // Order between processes is kept only among those that answer in time.
  { name: `${name} machine`, make: () => make(machine), names, ...names, ...machine },
]);

export const lockCases = {
  async 'excludes, while waits time out'({ make, names, scope }) {
    const { handle } = make();
    const counter = new SharedMap({ scope }).set('n', 0);
    const job = async ({ shared, SharedMap, id, rounds, take, takeSync, give, ...data }) => {
      const counter = SharedMap.from(data.counter);
      const nap = new Int32Array(new SharedArrayBuffer(4));
      for (let done = 0; done < rounds; ) {
        try {
          if (id === 0) await shared[take]({ timeout: done % 2 });
          else shared[takeSync](id === 1 ? { timeout: 0.01 } : undefined);
        } catch (error) {
          if (error.code === 'ERR_TIMEOUT') continue;
          throw error;
        }
        const seen = counter.get('n');
        if (done++ % 50 === 0) Atomics.wait(nap, 0, 0, 0.05);
        counter.set('n', seen + 1);
        shared[give]();
      }
    };
    await Promise.all(
      range(4).map(
        (id) =>
          spawn(job, { handle, counter: counter.handle, id, rounds: scaled(5000), ...names })
            .result,
      ),
    );
    assert.equal(counter.get('n'), 4 * scaled(5000));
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
    scope,
    takeSync,
    give,
  }) {
    const [lock, log] = [make(), new Queue({ scope })];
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
  async 'Mutex is locked while it is being handed to a waiter'({ scope }) {
    // Between processes, a mutex with spinners is simply free until somebody takes it.
    for (const spinners of scope === 'machine' ? [1] : [1, 2]) {
      const mutex = new Mutex({ spinners, scope });
      const states = [mutex.locked, mutex.tryLock() && mutex.locked];
      const next = mutex.lock();
      mutex.unlock();
      states.push(mutex.locked);
      (await next)[Symbol.dispose]();
      assert.deepEqual([...states, mutex.locked], [false, true, true, false]);
    }
  },

  async 'Mutex refuses to block on a mutex that the thread holds, and ignores a stale guard'({
    scope,
  }) {
    const mutex = Mutex.open(`held ${process.pid}`, { scope });
    const stale = mutex.lockSync();
    assert.throws(() => Mutex.open(`held ${process.pid}`, { scope }).lockSync(), {
      code: 'ERR_DEADLOCK',
    });
    mutex.unlock();
    const guard = await mutex.lock();
    stale[Symbol.dispose]();
    assert.equal(mutex.tryLock(), false);
    guard[Symbol.dispose]();
    assert.equal(mutex.tryLock(), true);
  },

  'Semaphore counts permits, fair or not'({ scope }) {
    for (const fair of [true, false]) {
      const semaphore = Semaphore.open(`${process.pid} ${fair}`, 2, { fair, max: 3, scope });
      semaphore.release();
      assert.throws(() => semaphore.release(), { code: 'ERR_OVER_RELEASE' });
      assert.throws(() => Semaphore.open(`${process.pid} ${fair}`, 1, { scope }), {
        code: 'ERR_OPTIONS_CONFLICT',
      });
      assert.deepEqual(
        [semaphore.available, ...range(4).map(() => semaphore.tryAcquire())],
        [3, true, true, true, false],
      );
      assert.throws(() => new Semaphore(4, { max: 3 }), /permits.*received 4/);
    }
  },

  async 'Latch stays set until one waiter consumes it'({ scope }) {
    const latch = new Latch({ scope });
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
