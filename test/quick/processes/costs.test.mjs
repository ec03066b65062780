// What sharing between processes costs: room, threads, descriptors and resident memory.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import * as dwcas from '../../../dist/index.mjs';
import { range } from '../../conformance/subjects.mjs';
import { eventually, fork } from '../../support/processes.mjs';
import { hasProc, isLinux, isPosix } from '../../support/system.mjs';

const { Latch, Mutex, Queue, Semaphore, SharedCache, SharedMap, SharedSet } = dwcas;

let options;
beforeEach(() => {
  const parent = isLinux && fs.existsSync('/dev/shm') ? '/dev/shm' : tmpdir();
  options = { scope: 'machine', directory: fs.mkdtempSync(join(parent, 'dwcas-costs-')) };
});
afterEach(() => fs.rmSync(options.directory, { recursive: true }));

const bytesOf = ({ handle }) => 512 * fs.statSync(join(handle.directory, handle.file)).blocks;

describe.runIf(isLinux)('a file', () => {
  const pagesOf = (object) => bytesOf(object) / fs.statfsSync(options.directory).bsize;

  it('takes at most 16 pages while it is empty, whatever its limits', () => {
    const objects = [
      ...[{}, { leases: true }, { capacity: 2 ** 24, maxBytes: 2 ** 32 }].map(
        (limits) => new Queue({ ...options, ...limits }),
      ),
      ...[SharedMap, SharedSet, SharedCache, Mutex, Latch].map((Class) => new Class(options)),
      new SharedCache({ ...options, max: 1e6 }),
      new Semaphore(1, options),
    ];
    expect(objects.map(pagesOf).filter((pages) => pages > 16)).toEqual([]);
    for (const object of objects) object.dispose();
  });

  it("grows with a ring's use, and not with its capacity", () => {
    const queue = new Queue({ ...options, capacity: 2 ** 24 });
    queue.tryPushMany(range(10_000));
    expect(bytesOf(queue)).toBeLessThan(2 ** 21);
    expect(queue.tryPopMany(Infinity)).toEqual(range(10_000));
    queue.dispose();
  });

  it('does not grow while a few leases stay open and many more come and go', () => {
    const queue = new Queue({ ...options, leases: true, capacity: 100 });
    const cycle = (count) => {
      for (let n = 0; n < count; n += 20) {
        queue.tryPushMany(range(20));
        for (const lease of range(20).map(() => queue.tryLease())) lease.ack();
      }
    };
    queue.tryPushMany(range(64));
    for (const _ of range(64)) queue.tryLease();
    cycle(1000);
    const before = bytesOf(queue);
    cycle(200_000);
    expect(bytesOf(queue)).toBe(before);
    queue.dispose();
  });

  it('is trimmed once a process that was stopped in a call has gone', async () => {
    const map = new SharedMap(options);
    const job = ({ shared, say }) => {
      const big = new Uint8Array(2 ** 22);
      for (say(shared.set('big', big).size); ; ) shared.set('big', big);
    };
    const stopped = fork(job, { handle: map.handle });
    await stopped.said;
    process.kill(stopped.pid, 'SIGSTOP');
    for (const n of range(2000)) map.set(n, new Uint8Array(12_000));
    for (const n of range(1000)) map.delete(2 * n);
    const full = bytesOf(map);
    map.trim();
    await stopped.terminate();
    await eventually(() => expect(full - bytesOf(map.trim() ?? map)).toBeGreaterThan(4e6));
    expect(map.get(1)).toHaveLength(12_000);
    map.dispose();
  });
});

it.runIf(hasProc)('awaits 300 objects with two more threads, and wakes each', async () => {
  const job = async ({ Queue, options, say }) => {
    const threads = () => require('node:fs').readdirSync('/proc/self/task').length;
    const before = threads();
    const popped = Array.from({ length: 300 }, (_, n) => Queue.open(`${n}`, options).pop());
    say(threads() - before);
    return Promise.all(popped);
  };
  const child = fork(job, { options });
  expect(await child.said).toBe(2);
  for (const n of range(300)) {
    const queue = Queue.open(`${n}`, options);
    queue.tryPush(n);
    queue.dispose();
  }
  expect(await child.result).toEqual(range(300));
});

it.runIf(isPosix)('throws a DwcasError at each step that finds no descriptor', async () => {
  const job = ({ Queue, DwcasError, options }) => {
    const fs = require('node:fs');
    const taken = [];
    try {
      for (;;) taken.push(fs.openSync('/dev/null'));
    } catch {}
    for (const errors = []; ; fs.closeSync(taken.pop())) {
      try {
        return [errors, Queue.open('jobs', options).tryPush(1)];
      } catch (error) {
        errors.push(error instanceof DwcasError && /open files/i.test(error.message));
      }
    }
  };
  const launcher = ['sh', '-c', 'ulimit -n 99 && exec "$@"', 'sh'];
  const [errors, pushed] = await fork(job, { options }, { launcher }).result;
  expect([new Set(errors), pushed]).toEqual([new Set([true]), true]);
});

it.runIf(hasProc)("leaves an object out of an idle survivor's resident memory", async () => {
  const cache = new SharedCache({ ...options, max: 1000 });
  const job = ({ shared, say }) => {
    for (let n = 0; n < 30; n++) shared.set(n, new Uint8Array(2 ** 20));
    const big = new Uint8Array(2 ** 22);
    for (say(shared.set('busy', big).size); ; ) shared.set('busy', big);
  };
  for (const _ of range(2)) {
    const writer = fork(job, { handle: cache.handle });
    await writer.said;
    await writer.terminate();
    // Time for this process to notice the death, and to sweep.
    await new Promise((resolve) => setTimeout(resolve, 400));
  }
  const resident = () => {
    const mappings = fs.readFileSync('/proc/self/smaps', 'utf8').split(/^(?=[\da-f]+-)/m);
    const { ino } = fs.statSync(join(options.directory, cache.handle.file));
    const own = mappings.filter((text) => text.split(/ +/)[4] === `${ino}`);
    expect(own).not.toEqual([]);
    return own.reduce((sum, text) => sum + Number(/^Rss: +(\d+)/m.exec(text)[1]), 0);
  };
  await eventually(() => expect(resident()).toBeLessThan(4096));
  expect(cache.get(7)).toHaveLength(2 ** 20);
  cache.dispose();
});
