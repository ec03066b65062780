// Processes that are killed or stopped, through the public API.
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { Latch, Mutex, Queue, Semaphore, SharedMap, select } from '../../../dist/index.mjs';
import { fill, machine, range } from '../../conformance/subjects.mjs';
import { eventually, fork } from '../../support/processes.mjs';
import { canStop } from '../../support/system.mjs';
import { runProcess, scaled } from '../../support/threads.mjs';

async function started(job, data) {
  const child = fork(job, data);
  await child.said;
  return child;
}

const stop = ({ pid }) => process.kill(pid, 'SIGSTOP');
const resume = ({ pid }) => process.kill(pid, 'SIGCONT');

function churn({ shared, say, SharedMap, table }) {
  const map = SharedMap.from(table);
  for (let n = 0; ; n++) {
    const value = 'x'.repeat((n * 7919) % 5000);
    shared.tryPush(value);
    shared.tryLease()?.ack();
    map.set(`${n % 9}`.padEnd(99), value);
    if (n === 100) say();
  }
}

function room(queue, map) {
  const taken = () => queue.tryPopMany(Infinity).length;
  taken();
  map.clear();
  const rooms = [1, new Uint8Array(1000)].map((item) => [fill(queue, item), taken()]);
  expect(() => range(1e5).map((n) => map.set(n, 'x'.repeat(100)))).toThrow(/maxBytes/);
  const { size } = map;
  map.clear();
  return [rooms, size];
}

const pair = () => [
  new Queue({ ...machine, leases: true, capacity: 500, maxBytes: 100_000 }),
  new SharedMap({ ...machine, maxBytes: 200_000 }),
];

describe('a process that is killed', () => {
  it('gives back all room, wherever it was', async () => {
    const [queue, map] = pair();
    const whole = room(queue, map);
    for (let round = 0; round < scaled(6); round++) {
      const data = { handle: queue.handle, table: map.handle };
      const children = await Promise.all(range(2).map(() => started(churn, data)));
      await Promise.all(children.map(({ terminate }) => terminate()));
      await eventually(() => expect(room(queue, map)).toEqual(whole));
    }
  });

  it('has its leases and its mutex passed to a thread that is blocked', async () => {
    const [queue, mutex] = [new Queue({ ...machine, leases: true }), new Mutex(machine)];
    queue.tryPush('job');
    const job = ({ shared, Mutex, mutex, say }) => {
      shared.tryLease();
      Mutex.from(mutex).lockSync();
      say();
      setTimeout(() => process.kill(process.pid, 'SIGKILL'), 100);
    };
    const child = await started(job, { handle: queue.handle, mutex: mutex.handle });
    const { value, deliveries } = queue.leaseSync();
    expect([value, deliveries, mutex.lockSync().ownerDied]).toEqual(['job', 2, true]);
    await child.terminate();
  });

  it('holds nobody up by having been first in line', async () => {
    const [mutex, queue] = [new Mutex(machine), new Queue({ ...machine, maxBytes: 1000 })];
    mutex.lockSync();
    queue.tryPush('x'.repeat(600));
    const job = ({ shared, Queue, queue, say }) => {
      shared.lock();
      Queue.from(queue).push('y'.repeat(900));
      say();
    };
    await (await started(job, { handle: mutex.handle, queue: queue.handle })).terminate();
    mutex.unlock();
    expect((await mutex.lock()).ownerDied).toBe(false);
    await queue.push('z'.repeat(100));
    expect(queue.size).toBe(2);
  });
});

describe.runIf(canStop)('a process that is stopped', () => {
  it('keeps its lease, its mutex and its permit', async () => {
    const shared = [
      new Queue({ ...machine, leases: true }),
      new Mutex(machine),
      new Semaphore(1, machine),
    ];
    const [queue, mutex, semaphore] = shared;
    const go = new Latch(machine);
    queue.tryPush('job');
    const job = async ({ handles, say, ...dwcas }) => {
      const [queue, mutex, semaphore, go] = handles.map((handle) =>
        dwcas[handle.dwcas].from(handle),
      );
      const lease = queue.tryLease();
      await mutex.run(() => semaphore.run(() => say() ?? go.wait()));
      lease.ack();
    };
    const child = await started(job, { handles: [...shared, go].map(({ handle }) => handle) });
    stop(child);
    await setTimeout(1500);
    expect([queue.tryLease(), mutex.tryLock(), semaphore.tryAcquire()]).toEqual([
      undefined,
      false,
      false,
    ]);
    resume(child);
    go.signal();
    await child.result;
    expect([queue.tryLease(), mutex.lockSync().ownerDied, semaphore.available]).toEqual([
      undefined,
      false,
      1,
    ]);
  });

  it("holds up nobody's queue or map, even when another dies meanwhile", async () => {
    for (const round of range(scaled(4))) {
      const [queue, map] = pair();
      const whole = room(queue, map);
      const data = { handle: queue.handle, table: map.handle };
      const [sleeper, victim] = await Promise.all(range(2).map(() => started(churn, data)));
      stop(sleeper);
      await victim.terminate();
      for (const until = performance.now() + 400; performance.now() < until; await setTimeout(1)) {
        queue.tryPopMany(Infinity);
        await queue.push(round);
        expect(map.set('mine', round).get('mine')).toBe(round);
      }
      await sleeper.terminate();
      await eventually(() => expect(room(queue, map)).toEqual(whole));
    }
  });

  it.each(['popSync', 'pop'])('keeps no item from others while it waits in %s', async (way) => {
    const queue = new Queue(machine);
    const job = ({ shared, say, way }) => say() ?? shared[way]();
    const child = await started(job, { handle: queue.handle, way });
    await setTimeout(50);
    stop(child);
    const mine = select([new Queue(), queue]);
    await setTimeout(5);
    await fork(({ shared }) => shared.tryPush('first'), { handle: queue.handle }).result;
    expect((await mine).value).toBe('first');
    queue.tryPush('second');
    resume(child);
    expect(await child.result).toBe('second');
  });

  it('loses its turn at a mutex, but not its wait', async () => {
    const mutex = new Mutex(machine);
    mutex.lockSync();
    const job = ({ shared, say }) => Promise.all([shared.run(() => 'ran'), say()]);
    const child = await started(job, { handle: mutex.handle });
    stop(child);
    mutex.unlock();
    await mutex.run(() => resume(child));
    expect(await child.result).toEqual(['ran', undefined]);
  });
});

it('lets a process end once its waits between processes have', async () => {
  const job = async ({ Queue }) => {
    const queue = new Queue({ scope: 'machine' });
    return (await queue.pop({ timeout: 20 }).catch((error) => error)).code;
  };
  expect(await runProcess(job)).toBe('ERR_TIMEOUT');
});
