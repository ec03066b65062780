// nack({ delay }), and leases that stay open for long.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Queue, select } from '../../../dist/index.mjs';
import { range } from '../../conformance/subjects.mjs';
import { runProcess, spawn } from '../../support/threads.mjs';

const HOUR = 3_600_000;

describe.each(['process', 'machine'])('in scope %s', (scope) => {
  function queueOf(...items) {
    const queue = new Queue({ scope, leases: true });
    onTestFinished(() => queue.dispose());
    queue.tryPushMany(items);
    return queue;
  }

  it('lets other items flow, and counts as an open lease', async () => {
    const queue = queueOf('failing', 'a', 'b');
    queue.tryLease().nack({ delay: HOUR });
    expect([queue.size, queue.tryPopMany(9), queue.tryLease()]).toEqual([2, ['a', 'b'], undefined]);
    queue.close();
    await expect(queue.lease({ timeout: 20 })).rejects.toMatchObject({ code: 'ERR_TIMEOUT' });
  });

  const ways = {
    lease: async (queue) => (await queue.lease()).value,
    leaseSync: (queue) => queue.leaseSync().value,
    leases: async (queue) => (await queue.leases().next()).value.value,
    pop: (queue) => queue.pop(),
    popSync: (queue) => queue.popSync(),
    select: async (queue) => (await select([new Queue(), queue])).value,
  };
  it.each(Object.keys(ways))('ends the wait of %s, and not early', async (way) => {
    const queue = queueOf({ job: 1 });
    const start = performance.now();
    queue.tryLease().nack({ delay: 60 });
    expect(await ways[way](queue)).toEqual({ job: 1 });
    expect(performance.now() - start).toBeGreaterThanOrEqual(59.9);
  });

  it('wakes each waiter that was there before, in the order of the due times', async () => {
    const queue = queueOf('never', 'late', 'soon');
    const leases = range(3).map(() => queue.tryLease());
    const waiters = range(2).map(() => queue.lease());
    await sleep(5);
    for (const [index, delay] of [HOUR, 400, 30].entries()) leases[index].nack({ delay });
    const again = await Promise.all(waiters);
    expect(again.map(({ value, deliveries }) => [value, deliveries])).toEqual([
      ['soon', 2],
      ['late', 2],
    ]);
  });

  it('reaches another waiter when the first has given up', async () => {
    const queue = queueOf('job');
    const lease = queue.tryLease();
    const job = async ({ shared, say }) => (await Promise.all([shared.lease(), say()]))[0].value;
    const other = spawn(job, { handle: queue.handle });
    await other.said;
    const brief = queue.lease({ timeout: 10 }).catch(({ code }) => code);
    lease.nack({ delay: 1000 });
    expect(await Promise.all([brief, other.result])).toEqual(['ERR_TIMEOUT', 'job']);
  });

  it('holds after the thread or process that asked for it has been killed', async () => {
    const queue = queueOf('never', 'later', 'held');
    const job = ({ shared, say, Latch }) => {
      const leases = [shared.tryLease(), shared.tryLease(), shared.tryLease()];
      leases[0].nack({ delay: 3_600_000 });
      leases[1].nack({ delay: 500 });
      say();
      return new Latch().wait();
    };
    const worker = spawn(job, { handle: queue.handle });
    await worker.said;
    await worker.terminate();
    const taken = [await queue.pop(), await queue.pop()];
    expect([taken.sort(), queue.tryPop()]).toEqual([['held', 'later'], undefined]);
  });

  it('delivers thousands of delayed items once each, and then closes', async () => {
    const queue = queueOf(...range(3000));
    queue.close();
    const done = [];
    for await (const lease of queue.leases()) {
      if (lease.deliveries < 3) lease.nack({ delay: lease.value % 40 });
      else lease.ack(done.push(lease.value));
    }
    expect(done.sort((a, b) => a - b)).toEqual(range(3000));
  });

  it('keeps the lease open after bad options', () => {
    const queue = queueOf('job');
    const lease = queue.tryLease();
    for (const bad of [{ dealy: 5 }, { delay: '5' }, 5, null])
      expect(() => lease.nack(bad)).toThrow(TypeError);
    for (const delay of [-1, Number.NaN, Infinity, 2 ** 40])
      expect(() => lease.nack({ delay })).toThrow(RangeError);
    expect(queue.tryLease()).toBeUndefined();
    for (const none of [new Error('failed'), {}, { delay: 0 }, { delay: undefined }]) {
      (queue.tryLease() ?? lease).nack(none);
      expect(queue.size).toBe(1);
    }
  });

  it('keeps a waiting process alive, and no other', async () => {
    const job = async ({ Queue, scope }) => {
      const queue = new Queue({ scope, leases: true });
      queue.tryPushMany(['never', 'soon']);
      for (const delay of [3_600_000, 50]) queue.tryLease().nack({ delay });
      const value = await queue.pop();
      queue.unref().pop();
      return value;
    };
    expect(await runProcess(job, { data: { scope } })).toBe('soon');
  });
});
