// The files behind scope 'machine': their lifetime, and all that can be wrong with them.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import {
  FreeList,
  Latch,
  Mutex,
  Queue,
  SharedMap,
  SortedSet,
  Stack,
} from '../../../dist/index.mjs';
import { range } from '../../conformance/subjects.mjs';
import { fork } from '../../support/processes.mjs';
import {
  canChangeOwner,
  canLink,
  canMount,
  canStop,
  isPosix,
  removeFolder,
} from '../../support/system.mjs';
import { scaled } from '../../support/threads.mjs';

let root;
let directory;
let options;

beforeEach(() => {
  root = fs.mkdtempSync(join(tmpdir(), 'dwcas-files-'));
  directory = join(root, 'objects');
  fs.mkdirSync(directory, 0o700);
  options = { scope: 'machine', directory };
});
afterEach(() => removeFolder(root));

const files = () => fs.readdirSync(directory);
// While there are any, one more file holds the doorbells.
const objectCount = () => files().length - 1;
const pathOf = ({ handle }) => join(handle.directory, handle.file);
const refusal = (code, words) =>
  expect.objectContaining({ code, message: expect.stringMatching(words) });

function overwrite(path, offset, text) {
  const file = fs.openSync(path, 'r+');
  fs.writeSync(file, text, offset);
  fs.closeSync(file);
}

async function holdOpen(name) {
  const job = ({ Queue, Latch, name, options, say }) => {
    const queue = Queue.open(name, options);
    queue.tryPush('held');
    say(queue.handle);
    return new Latch().wait();
  };
  const holder = fork(job, { name, options });
  return Object.assign(holder, { handle: await holder.said });
}

describe('lifetime', () => {
  it('keeps an object while anyone is attached, whoever made it', async () => {
    const maker = await holdOpen('jobs');
    const queue = Queue.open('jobs', options);
    await maker.terminate();
    expect([queue.tryPop(), objectCount()]).toEqual(['held', 1]);
    queue.dispose();
    expect(files()).toEqual([]);
    expect(() => Queue.from(maker.handle)).toThrow(refusal('ERR_INVALID_HANDLE', /no live/));
  });

  it('starts empty after the last process is killed, and removes what others left', async () => {
    const holders = await Promise.all(['jobs', 'other'].map(holdOpen));
    await Promise.all(holders.map(({ terminate }) => terminate()));
    fs.writeFileSync(join(directory, 'notes.txt'), 'not ours');
    const queue = Queue.open('jobs', { ...options, capacity: 5 });
    expect([queue.size, queue.capacity]).toEqual([0, 5]);
    expect(() => Queue.from(holders[0].handle)).toThrow(refusal('ERR_INVALID_HANDLE', /no live/));
    queue.dispose();
    expect(files()).toEqual(['notes.txt']);
  });

  it.each([
    ['by itself', '', false],
    ['with process.exit()', 'process.exit()', false],
    ['with an uncaught error', 'throw new Error("thrown")', true],
  ])('leaves no file when a process ends %s', async (_, ending, fails) => {
    const job = `async ({ Queue, Mutex, SharedCache, options }) => {
      const { Worker } = require('node:worker_threads');
      Mutex.open('mutex', options).lockSync();
      new SharedCache(options).set(1, 1, { ttl: 9999 });
      Queue.open('queue', options).unref().pop();
      const source = 'const { workerData: [path, options], parentPort } = require("node:worker_threads");' +
        'const queue = require(path).Queue.open("of a worker", options); parentPort.postMessage(0); queue.popSync()';
      const worker = new Worker(source, { eval: true, workerData: [require.resolve('../../dist'), options] });
      await require('node:events').once(worker, 'message');
      worker.unref();
      ${ending}
    }`;
    const outcome = await fork(job, { options }).result.catch(({ message }) => message);
    expect([/thrown/.test(outcome), files()]).toEqual([fails, []]);
  });

  it('gives 16 processes one object for a name, while they all come and go', async () => {
    const log = new SharedMap(options);
    const job = ({ shared, Mutex, options, rounds, brief }) => {
      const nap = new Int32Array(new SharedArrayBuffer(4));
      for (let round = 0; round < rounds; round++) {
        // Every so often all have left, and all open it at once.
        if (round % 10 === 0) shared.increment('ready');
        while (shared.get('ready') < 16 * Math.floor(round / 10 + 1))
          Atomics.wait(nap, 0, 0, brief);
        const mutex = Mutex.open('contested', options);
        mutex.lockSync();
        shared.set(mutex.handle.token, true);
        if (shared.increment('inside') !== 1) throw new Error('The name has two objects');
        if (round % 8 === 0) Atomics.wait(nap, 0, 0, brief);
        shared.increment('inside', -1);
        mutex.unlock();
        mutex.dispose();
        Atomics.wait(nap, 0, 0, Math.random() * (round % 10));
      }
    };
    // On Windows a wait of under a millisecond spins, and starves the processes still starting.
    const brief = isPosix ? 0.2 : 5;
    const data = { handle: log.handle, options, rounds: 10 * scaled(8), brief };
    await Promise.all(range(16).map(() => fork(job, data).result));
    expect(log.size - 2, 'objects that had the name').toBeGreaterThanOrEqual(scaled(8));
    log.dispose();
    expect(files()).toEqual([]);
  });

  it('takes its folder from DWCAS_DIRECTORY, and keeps the scopes apart', async () => {
    const [shared, local] = [Queue.open('jobs', options), Queue.open('jobs')];
    const job = ({ Queue }) => Queue.open('jobs', { scope: 'machine' }).tryPush('there');
    await fork(job, {}, { env: { ...process.env, DWCAS_DIRECTORY: directory } }).result;
    expect([shared.tryPop(), local.tryPop()]).toEqual(['there', undefined]);
    if (isPosix) expect(fs.statSync(pathOf(shared)).mode & 0o777).toBe(0o600);
    for (const queue of [shared, local]) queue.dispose();
  });

  it('wakes another process through a folder whose path is over 260 characters', async () => {
    const deep = join(directory, ...Array(4).fill('é'.padEnd(70, 'x')));
    fs.mkdirSync(deep, { recursive: true, mode: 0o700 });
    const queue = Queue.open('jobs', { ...options, directory: deep });
    const job = ({ shared, say }) => Promise.all([shared.pop(), say()]);
    const [victim, survivor] = range(2).map(() => fork(job, { handle: queue.handle }));
    await Promise.all([victim.said, survivor.said]);
    await victim.terminate();
    queue.tryPush('far');
    expect(await survivor.result).toEqual(['far', undefined]);
    queue.dispose();
    expect(fs.readdirSync(deep)).toEqual([]);
  });

  it('does not pass its place on to a child process', async () => {
    const job = ({ shared, say }) => {
      shared.lockSync();
      // On Windows a child ends with its parent, unless it is detached.
      const settings = { stdio: 'ignore', detached: true };
      const args = ['-e', 'setTimeout(() => {}, 600_000)'];
      say(require('node:child_process').spawn(process.execPath, args, settings).pid);
    };
    const mutex = new Mutex(options);
    const parent = fork(job, { handle: mutex.handle });
    const child = await parent.said;
    await parent.terminate();
    const guard = await mutex.lock({ timeout: 30_000 }).finally(() => process.kill(child));
    expect(guard.ownerDied).toBe(true);
    mutex.dispose();
  });
});

describe('bad conditions', () => {
  it('keeps every name inside the folder, and apart from every other', () => {
    const names = [
      '../up',
      '/etc/x',
      'a\0b',
      'a\0c',
      'A',
      'a',
      '\ud800',
      '\ud801',
      'x'.repeat(4096),
    ];
    const latches = names.map((name) => Latch.open(name, options));
    expect([objectCount(), fs.readdirSync(root)]).toEqual([names.length, ['objects']]);
    for (const file of ['../x', `../${latches[0].handle.file}`, 5])
      expect(() => Latch.from({ ...latches[0].handle, token: 'other', file })).toThrow(
        refusal('ERR_INVALID_HANDLE', /no live/),
      );
    for (const latch of latches) latch.dispose();
  });

  it('names what to use in place of what cannot be shared', () => {
    expect(() => new Stack(options)).toThrow(/use a Queue with the 'ring'/);
    expect(() => new Queue({ algorithm: 'dual', ...options })).toThrow(/'ring'/);
    expect(() => SortedSet.open('set', options)).toThrow(/use a SharedSet/);
    expect(() => new FreeList(4, options)).toThrow(RangeError);
    for (const bad of [{ scope: 'host' }, { directory }, { ...options, directory: 'a\0' }])
      expect(() => new Queue(bad)).toThrow(RangeError);
    for (const bad of [{ scope: 1 }, { ...options, directory: 1 }])
      expect(() => new Queue(bad)).toThrow(TypeError);
    expect(files()).toEqual([]);
  });

  it('refuses other options, or another class, for a name that another process has', async () => {
    const holder = await holdOpen('jobs');
    const conflict = refusal('ERR_OPTIONS_CONFLICT', /exists with/);
    expect(() => Queue.open('jobs', { ...options, capacity: 3 })).toThrow(conflict);
    expect(() => Mutex.open('jobs', options)).toThrow(conflict);
    await holder.terminate();
  });

  const folders = {
    'is missing': [() => fs.rmdirSync(directory), /ENOENT/],
    'is a file': [() => fs.rmdirSync(directory) ?? fs.writeFileSync(directory, ''), /not a dir/],
    ...(canLink && {
      'is a link': [() => fs.rmdirSync(directory) ?? fs.symlinkSync(root, directory), /link/],
    }),
    ...(isPosix && {
      'is read-only': [() => fs.chmodSync(directory, 0o500), /read-only|EACCES/],
      'anyone can write to': [() => fs.chmodSync(directory, 0o1777), /Others can write/],
    }),
    ...(canChangeOwner && {
      "is another user's": [() => fs.chownSync(directory, 9, 9), /Another user/],
    }),
  };
  it.each(Object.entries(folders))('refuses a folder that %s', (_, [spoil, words]) => {
    spoil();
    expect(() => Queue.open('jobs', options)).toThrow(refusal('ERR_UNUSABLE_PATH', words));
  });

  const strangers = {
    'a foreign file': [(path) => fs.writeFileSync(path, 'x'.repeat(9999)), /not a file of/],
    'an empty file': [(path) => fs.writeFileSync(path, ''), /not a file of/],
    'a folder': [(path) => fs.mkdirSync(path), /directory/],
    ...(isPosix && { 'a pipe': [(path) => spawnSync('mkfifo', [path]), /not a regular/] }),
    ...(canLink && {
      'a symbolic link': [(path) => fs.symlinkSync(join(root, 'target'), path), /link/],
    }),
  };
  it.each(Object.entries(strangers))('refuses %s, and leaves it there', (_, [plant, words]) => {
    const queue = Queue.open('jobs', options);
    const path = pathOf(queue);
    queue.dispose();
    plant(path);
    const { ino, size } = fs.lstatSync(path);
    expect(() => Queue.open('jobs', options)).toThrow(refusal('ERR_UNUSABLE_PATH', words));
    expect([fs.lstatSync(path), fs.readdirSync(root)]).toMatchObject([{ ino, size }, ['objects']]);
  });

  const unusable = 'ERR_UNUSABLE_PATH';
  const damages = {
    'cut within its header': [(path) => fs.truncateSync(path, 100), unusable, /cut short/],
    'changed in its header': [(path) => overwrite(path, 130, 'x'), unusable, /damaged/],
    'laid out by another version': [
      (path) => overwrite(path, 8, 'other'),
      'ERR_INCOMPATIBLE_VERSION',
      /version/,
    ],
    ...(isPosix && {
      // On Windows the file holds only the header.
      'cut short': [(path) => fs.truncateSync(path, 70_000), unusable, /cut short/],
      'opened up to others': [(path) => fs.chmodSync(path, 0o666), unusable, /Others can write/],
    }),
    ...(canChangeOwner && {
      'given to another user': [(path) => fs.chownSync(path, 9, 9), unusable, /Another user/],
    }),
  };
  it.each(Object.entries(damages))(
    'refuses a live file that is %s',
    async (_, [damage, ...error]) => {
      const holder = await holdOpen('jobs');
      // Where the file is its memory, the holder could die of the damage.
      if (canStop) process.kill(holder.pid, 'SIGSTOP');
      damage(pathOf(holder));
      expect(() => Queue.open('jobs', options)).toThrow(refusal(...error));
      expect(() => Queue.from(holder.handle)).toThrow(refusal(...error));
      expect(objectCount()).toBe(1);
      await holder.terminate();
    },
  );

  it('replaces the file of a version that has no process left', async () => {
    const holder = await holdOpen('jobs');
    await holder.terminate();
    overwrite(pathOf(holder), 8, 'other');
    const queue = Queue.open('jobs', options);
    expect(queue.size).toBe(0);
    queue.dispose();
  });
});

describe.runIf(canMount())('on a tmpfs of its own', () => {
  const onTmpfs = (flags, job) => {
    const script = `mount -t tmpfs -o ${flags},mode=700 none "$0" && exec "$@"`;
    const launcher = ['unshare', '-rm', 'sh', '-c', script, directory];
    return fork(job, { options }, { launcher }).result;
  };

  const tryEach = ({ options, ...dwcas }) => [
    ...['Queue', 'SharedMap', 'SharedCache', 'Mutex'].map((name) => {
      try {
        return dwcas[name].open(name, options).dispose();
      } catch (error) {
        return error.code;
      }
    }),
    require('node:fs').readdirSync(options.directory),
  ];

  it.each([
    ['size=4k', 'ERR_OUT_OF_MEMORY'],
    ['size=16k', 'ERR_OUT_OF_MEMORY'],
    ['nr_inodes=1', 'ERR_OUT_OF_MEMORY'],
    ['ro', 'ERR_UNUSABLE_PATH'],
  ])('refuses to create with %s', async (flags, code) => {
    expect(await onTmpfs(flags, tryEach)).toEqual([...Array(4).fill(code), []]);
  });

  it("has room for one of each at its defaults in Docker's 64 MiB, and loses nothing when full", async () => {
    const job = ({ options, Queue, SharedMap, SharedSet, SharedCache, Mutex, Semaphore }) => {
      const assert = require('node:assert/strict');
      const queue = new Queue({ ...options, leases: true });
      const [map, set, cache] = [SharedMap, SharedSet, SharedCache].map(
        (Class) => new Class(options),
      );
      const [mutex, semaphore] = [new Mutex(options), new Semaphore(1, options)];
      const item = (n) => ({ n, text: 'x'.repeat((n * 7919) % 3000) });
      const untilFull = (add) => {
        let count = 0;
        const fill = () => {
          for (; ; count++) add(count);
        };
        assert.throws(fill, { code: 'ERR_OUT_OF_MEMORY' });
        return count;
      };
      for (let n = 0; n < 60_000; n++) cache.set(n, item(n));
      for (let n = 0; n < 3000; n++) queue.tryPush(item(n));
      queue.tryLease().nack();
      const stored = untilFull((n) => map.set(n, item(n)));
      const added = untilFull((n) => set.add(n));
      const pushed = untilFull((n) => assert.ok(queue.tryPush(item(3000 + n))));
      for (let n = 0; n < 60_000; n++) cache.set(-n, item(n));
      assert.deepEqual(cache.get(-59_999), item(59_999));
      for (let n = 0; n < stored; n++) assert.deepEqual(map.get(n), item(n));
      for (let n = 0; n < 3000 + pushed; n++) assert.deepEqual(queue.tryPop(), item(n));
      return [stored > 5000, set.size === added, mutex.tryLock(), semaphore.tryAcquire()];
    };
    expect(await onTmpfs('size=64m', job)).toEqual([true, true, true, true]);
  });
});
