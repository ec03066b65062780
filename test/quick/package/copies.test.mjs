// Several copies of the package in one process: installed twice, or reloaded.
import { afterAll, describe, expect, it } from 'vitest';
import { installCopy, removeCopies, runUnloaded } from '../../support/copies.mjs';
import { isPosix } from '../../support/system.mjs';
import { scaled } from '../../support/threads.mjs';

afterAll(removeCopies);

const [first, twin] = [installCopy(), installCopy()];
const other = installCopy({ layout: 1000 });
const third = installCopy({ layout: 1001 });

const run = (job, data) => runUnloaded(job, { first, twin, other, third, ...data });

describe('compatible copies', () => {
  it('share names, handles and wake-ups, and are one thread', async () => {
    const job = async ({ require, attempt, first, twin }) => {
      const [a, b] = [require(first), require(twin)];
      const queue = new a.Queue();
      const popped = b.Queue.from(queue.handle).pop();
      queue.tryPush({ from: 'a' });
      const locks = [a, b].map(({ Mutex }) => Mutex.open('x').tryLock());
      return [locks, attempt(() => b.Mutex.open('x').lockSync()), await popped];
    };
    expect(await run(job)).toEqual([[true, false], 'ERR_DEADLOCK', { from: 'a' }]);
  });

  it('go on sharing after the thread that loaded the first has ended, and its files are gone', async () => {
    const job = async ({ require, inWorker, doomed, first, twin, isPosix }) => {
      const hold = ({ require, root }) => require(root).Mutex.open('x').tryLock();
      const { worker } = await inWorker(hold, { root: doomed });
      // Windows cannot delete a library that is loaded.
      if (isPosix) require('node:fs').rmSync(doomed, { recursive: true });
      const mutex = require(first).Mutex.open('x');
      const whileHeld = mutex.tryLock();
      await worker.terminate();
      const { ownerDied } = await mutex.lock();
      return [whileHeld, ownerDied, (await inWorker(hold, { root: twin })).result];
    };
    expect(await run(job, { doomed: installCopy(), isPosix })).toEqual([false, true, false]);
  });

  it('are torn down with a worker that has loaded several', async () => {
    const job = async ({ require, inWorker, first, twin }) => {
      const mutex = require(first).Mutex.open('x');
      const hold = ({ reload, roots }) => {
        const copies = roots.map(reload);
        for (const { Queue } of copies) Queue.open('q').pop();
        return copies[2].Mutex.open('x').tryLock();
      };
      const died = [];
      for (let i = 0; i < 5; i++) {
        const { worker } = await inWorker(hold, { roots: [twin, first, twin] });
        await worker.terminate();
        died.push(await mutex.run(({ ownerDied }) => ownerDied));
      }
      return died;
    };
    expect(await run(job)).toEqual(Array(5).fill(true));
  });
});

describe('incompatible copies', () => {
  it.each([
    [first, other],
    [other, first],
    [first, third],
  ])("refuse each other's names and handles, and nothing else (%#)", async (one, two) => {
    const job = ({ require, attempt, one, two }) => {
      const [a, b] = [require(one), require(two)];
      const held = a.Mutex.open('x');
      const unnamed = new b.Queue();
      const seen = {
        name: attempt(() => b.Mutex.open('x')),
        handle: attempt(() => b.Mutex.from(held.handle)),
        unnamed: unnamed.tryPush('works') && b.Queue.from(unnamed.handle).tryPop(),
        otherName: b.Mutex.open('y').tryLock(),
        back: attempt(() => a.Mutex.open('y')),
      };
      try {
        b.Queue.open('x');
      } catch (error) {
        seen.message = error instanceof b.DwcasError && error.message;
      }
      held.dispose();
      return { ...seen, freed: b.Mutex.open('x').tryLock() };
    };
    expect(await run(job, { one, two })).toEqual({
      name: 'ERR_INCOMPATIBLE_VERSION',
      handle: 'ERR_INCOMPATIBLE_VERSION',
      unnamed: 'works',
      otherName: true,
      back: 'ERR_INCOMPATIBLE_VERSION',
      message: expect.stringContaining(one),
      freed: true,
    });
  });

  it('do not keep compatible ones apart by being loaded first', async () => {
    const job = ({ require, first, twin, other }) =>
      [other, first, twin].map((root, i) =>
        require(root)
          .Mutex.open(i ? 'x' : 'y')
          .tryLock(),
      );
    expect(await run(job)).toEqual([true, true, false]);
  });

  it('cannot use one binary, as after an upgrade under a running process', async () => {
    const job = ({ require, attempt, first, other }) => {
      require(first);
      process.env.DWCAS_PREBUILD = first;
      return attempt(() => require(other));
    };
    expect(await run(job)).toBe('ERR_INCOMPATIBLE_VERSION');
  });
});

it('gives each name one holder when threads load four copies at once', async () => {
  const job = async ({ inWorker, first, twin, other, third }) => {
    const race = ({ require, attempt, root, arrived }) => {
      const meet = (index) => {
        Atomics.add(arrived, index, 1);
        while (Atomics.load(arrived, index) < 4);
      };
      meet(0);
      const { Mutex } = require(root);
      meet(1);
      return Array.from({ length: 100 }, (_, i) => attempt(() => Mutex.open(`${i}`).tryLock()));
    };
    const arrived = new Int32Array(new SharedArrayBuffer(8));
    const racers = await Promise.all(
      [first, other, twin, third].map((root) => inWorker(race, { root, arrived })),
    );
    return racers[0].result.map((_, i) => racers.filter(({ result }) => result[i] === true).length);
  };
  for (let round = 0; round < scaled(5); round++)
    expect(await run(job)).toEqual(Array(100).fill(1));
});

it('leaves nothing for a child process to inherit', async () => {
  const job = ({ require, first, other }) => {
    const inChild = (script) =>
      `${require('node:child_process').execFileSync(process.execPath, ['-p', script, other])}`;
    const before = inChild('JSON.stringify(process.env)');
    require(first).Mutex.open('x').tryLock();
    return [
      inChild('JSON.stringify(process.env)') === before,
      inChild("String(require(process.argv[1]).Mutex.open('x').tryLock())").trim(),
    ];
  };
  expect(await run(job)).toEqual([true, 'true']);
});

describe('a reload', () => {
  it('keeps a mutex that a collected copy locked, and frees its other objects', async () => {
    const job = async ({ reload, collect, first }) => {
      const dropped = (({ Mutex, Queue }) => {
        Mutex.open('x').tryLock();
        Queue.open('q').tryPush(1);
        return new WeakRef(Mutex);
      })(reload(first));
      const { Mutex, Queue } = reload(first);
      await collect();
      return [dropped.deref() === undefined, Mutex.open('x').tryLock(), Queue.open('q').size];
    };
    expect(await run(job)).toEqual([true, false, 0]);
  });

  it("still completes a dropped copy's pending call", async () => {
    const job = async ({ reload, collect, first }) => {
      const popped = reload(first).Queue.open('q').pop();
      const queue = reload(first).Queue.open('q');
      await collect();
      queue.tryPush('late');
      return popped;
    };
    expect(await run(job)).toBe('late');
  });

  it.each(['ring', 'dual'])(
    'loses no wake-up on a %s queue to a collected copy',
    async (algorithm) => {
      const job = async ({ reload, collect, inWorker, first, algorithm }) => {
        await reload(first)
          .Queue.open('q', { algorithm })
          .pop({ timeout: 1 })
          .catch(() => {});
        const popped = reload(first).Queue.open('q', { algorithm }).pop();
        await collect();
        await inWorker(({ require, first }) => require(first).Queue.open('q').tryPush(7), {
          first,
        });
        return popped;
      };
      expect(await run(job, { algorithm })).toBe(7);
    },
  );
});
