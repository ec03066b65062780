// At-least-once delivery.
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { Queue, SharedMap } from '../../dist/index.mjs';
import { scaled, spawn } from '../support/threads.mjs';
import { fill, range } from './subjects.mjs';

const facts = ({ value, deliveries }) => [value, deliveries];

export default {
  async 'delivers again, ahead of newer items, what was not acknowledged'({ make, Class }) {
    const queue = make();
    const items = [1, 'two', { three: 3 }, new Uint8Array(70_000), 'newer'];
    queue.tryPushMany(items);
    const other = Class.from(queue.handle);
    const leases = [queue.tryLease(), await queue.lease(), other.leaseSync(), other.tryLease()];
    assert.deepEqual(
      [leases.map(facts), queue.size],
      [items.slice(0, 4).map((item) => [item, 1]), 1],
    );
    other.dispose();
    leases[1][Symbol.dispose]();
    leases[0].nack();
    assert.throws(() => leases[2].ack(), { code: 'ERR_DISPOSED' });
    assert.equal(queue.size, 5);
    const again = range(5).map(() => queue.tryLease());
    assert.deepEqual(
      again.map(facts),
      items.map((item, index) => [item, index < 4 ? 2 : 1]),
    );
    // These have been settled, and must not touch their items' new leases.
    leases[0].ack();
    leases[1].nack();
    again[0].nack();
    for (const lease of again) lease.ack();
    for (const lease of again) lease[Symbol.dispose]();
    assert.deepEqual(queue.tryPopMany(9), [1]);
  },

  async 'frees a place at the lease, and bytes at the acknowledgement'({ make }) {
    const queue = make({ capacity: 2, maxBytes: 1000 });
    queue.tryPush('x'.repeat(1000));
    const slow = queue.tryLease();
    for (const n of range(9)) assert.deepEqual([fill(queue, n), queue.tryPopMany(9)], [2, [n, n]]);
    const waiting = queue.push('y'.repeat(1000));
    assert.equal(queue.size, 0);
    slow.ack();
    await waiting;
  },

  async 'reports a close only once no lease is open'({ make }) {
    const queue = make();
    queue.tryPushMany(['a', 'b']);
    const [a, b] = [queue.tryLease(), queue.tryLease()];
    queue.close();
    assert.throws(() => queue.popSync({ timeout: 1 }), { code: 'ERR_TIMEOUT' });
    const job = async ({ shared }) => {
      const seen = [];
      for await (const lease of shared.leases())
        seen.push([lease.value, lease.deliveries, lease.ack()]);
      return seen;
    };
    const worker = spawn(job, { handle: queue.handle });
    a.nack();
    while (queue.size > 0) await setTimeout(1);
    b.ack();
    assert.deepEqual(await worker.result, [['a', 2, undefined]]);
    await assert.rejects(queue.lease(), { code: 'ERR_CLOSED' });
  },

  async 'redelivers in order the leases of a thread that is terminated'({ make }) {
    const queue = make();
    queue.tryPushMany(range(300));
    const job = ({ shared, say }) => {
      while (shared.tryLease());
      say();
      for (;;);
    };
    const worker = spawn(job, { handle: queue.handle });
    await worker.said;
    const leases = Promise.all(range(300).map(() => queue.lease()));
    await worker.terminate();
    assert.deepEqual(
      (await leases).map(facts),
      range(300).map((n) => [n, 2]),
    );
  },

  async 'never has two holders of one item'({ make, extra: { scope } }) {
    const queue = make({ capacity: 5 });
    const count = scaled(20_000);
    const states = new SharedMap({ scope });
    const job = ({ shared, SharedMap, ...data }) => {
      const states = SharedMap.from(data.states);
      for (;;) {
        let lease;
        try {
          lease = shared.leaseSync();
        } catch (error) {
          return error.code;
        }
        const { n } = lease.value;
        if (states.increment(n) !== 1) return `${n} was held or done`;
        const done = lease.deliveries > n % 3;
        states.increment(n, done ? 1 : -1);
        done ? lease.ack() : lease.nack();
      }
    };
    const workers = range(3).map(() => spawn(job, { handle: queue.handle, states: states.handle }));
    await queue.pushMany(range(count).map((n) => ({ n })));
    queue.close();
    for (const { result } of workers) assert.equal(await result, 'ERR_CLOSED');
    assert.deepEqual([...states.values()], Array(count).fill(2));
  },

  'gives a lease even for an item that its codec cannot decode'({ make }) {
    const codec = { encode: () => Uint8Array.of(0), decode: () => assert.fail('bad item') };
    const queue = make({ codec });
    queue.tryPush(1);
    queue.tryLease().nack();
    const lease = queue.tryLease();
    assert.throws(() => lease.value, /bad item/);
    lease.ack();
    assert.deepEqual([lease.deliveries, queue.tryLease()], [2, undefined]);
  },

  'refuses the 65,537th open lease, and a lease on a plain queue'({ make }) {
    const queue = make({ capacity: 70_000 });
    fill(queue);
    const leases = range(65_536).map(() => queue.tryLease());
    assert.throws(() => queue.tryLease(), { code: 'ERR_LIMIT_EXCEEDED' });
    leases[40_000].ack();
    assert.equal(queue.tryLease().value, 1);
    assert.throws(() => new Queue().tryLease(), /leases: true/);
    assert.throws(() => new Queue({ algorithm: 'dual', leases: true }), RangeError);
  },
};
