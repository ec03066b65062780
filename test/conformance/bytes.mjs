// Long payloads: popping into the caller's array, and what happens around their size.
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { scaled, spawn } from '../support/threads.mjs';
import { fill, range } from './subjects.mjs';

const bytesOf = (length) => new Uint8Array(length).map((_, i) => i * 7 + length);

export default {
  async 'copies byte arrays into a target'({ make }) {
    const container = make();
    const whole = new Uint8Array(new SharedArrayBuffer(70_002));
    const target = whole.subarray(1, -1);
    const pops = [
      () => container.tryPopBytes(target),
      () => container.popBytesSync(target),
      () => container.popBytes(target),
    ];
    assert.equal(container.tryPopBytes(target), undefined);
    for (const length of [0, 1, 64, 2048, 2049, 70_000]) {
      for (const [index, pop] of pops.entries()) {
        container.tryPush(index === 1 ? Buffer.from(bytesOf(length)) : bytesOf(length));
        assert.equal(await pop(), length);
        assert.deepEqual([...target.subarray(0, length)], [...bytesOf(length)]);
        target.fill(0);
      }
    }
    const pending = container.popBytes(target);
    container.tryPush(Uint8Array.of(5));
    assert.deepEqual([await pending, target[0], whole[0], whole.at(-1)], [1, 5, 0, 0]);
    assert.throws(() => container.popBytesSync(target, { timeout: 0 }), { code: 'ERR_TIMEOUT' });
    container.close();
    await assert.rejects(container.popBytes(target), { code: 'ERR_CLOSED' });
  },

  async 'leaves in its place an item that a target cannot take'({ make, order }) {
    const target = new Uint8Array(8);
    const cases = [
      1,
      'text',
      { a: 1 },
      new ArrayBuffer(1),
      Int8Array.of(1),
      bytesOf(9),
      bytesOf(5000),
    ];
    for (const [index, item] of cases.entries()) {
      const container = make({ capacity: 2 });
      const refusal = { code: index < 5 ? 'ERR_NOT_BYTES' : 'ERR_VALUE_TOO_LARGE' };
      const pending = container.popBytes(target);
      container.tryPush(item);
      await assert.rejects(pending, refusal);
      assert.throws(() => container.tryPopBytes(target), refusal);
      assert.deepEqual([fill(container, 0), container.size], [1, 2]);
      const left = container.tryPopMany(9);
      // What a dual stack's waiter was handed comes back ahead of all others.
      if (container.algorithm !== 'dual') assert.deepEqual(left, order([item, 0]));
      else assert.deepEqual(left, [item, 0]);
    }
  },

  async 'gives competing consumers long values of every kind whole'({ make, oneConsumer }) {
    const container = make({ capacity: 8 });
    const job = ({ shared }) => {
      let sum = 0;
      for (const item of shared) {
        const list = item.list ?? (item instanceof ArrayBuffer ? new Uint8Array(item) : item);
        const { length } = list;
        if (list[0] !== list[length - 1] || (list.buffer?.byteLength ?? length) !== length)
          return -1;
        sum += length;
      }
      return sum;
    };
    const workers = range(oneConsumer ? 1 : 3).map(() => spawn(job, { handle: container.handle }));
    let total = 0;
    for (const n of range(scaled(2000))) {
      const length = [10, 2049 + n, 66_000 + n][n % 3];
      const bytes = new Uint8Array(length).fill(n);
      const kinds = [
        bytes,
        Buffer.from(bytes.buffer),
        bytes.buffer,
        { list: bytes },
        'x'.repeat(length),
      ];
      await container.push(kinds[n % 5]);
      total += length;
    }
    container.close();
    const sums = await Promise.all(workers.map(({ result }) => result));
    assert.equal(
      sums.reduce((a, b) => a + b),
      total,
    );
  },

  async 'lets a large waiting push in past small ones'({ make }) {
    for (const [options, large, small] of [
      [{ maxBytes: 2 ** 16 }, 16_000, 's'.repeat(1000)],
      [{ maxBytes: 2 ** 16 }, 2 ** 16, 's'.repeat(1000)],
      [{ capacity: 16 }, 16_000, 0],
    ]) {
      const container = make(options);
      const held = fill(container, small);
      const refill = ({ shared, small, say }) => {
        say();
        try {
          for (;;) shared.pushSync(small);
        } catch {}
      };
      const worker = spawn(refill, { handle: container.handle, small });
      await worker.said;
      let accepted = false;
      container.push('L'.repeat(large)).then(() => {
        accepted = true;
      });
      // Only pops that take an item count: the rest just wait for the promise's wake-up.
      for (let pops = 0; !accepted; ) {
        assert.ok(pops <= 2 * held + 8, 'It starved');
        if (container.tryPop() !== undefined) pops++;
        container.tryPush(small);
        await setTimeout(1);
      }
      container.close();
      await worker.result;
    }
  },

  async 'keeps no room for a push that gave up, or whose thread is blocked'({ make }) {
    const container = make({ maxBytes: 1000 });
    container.tryPush('first');
    await assert.rejects(container.push('L'.repeat(1000), { timeout: 1 }), { code: 'ERR_TIMEOUT' });
    assert.equal(container.tryPush('second'), true);
    const large = container.push('L'.repeat(1000));
    container.tryPopMany(2);
    const worker = spawn(({ shared }) => shared.pushSync('small'), { handle: container.handle });
    assert.equal(container.popSync(), 'small');
    await Promise.all([large, worker.result]);
  },

  async 'keeps its items and its room through trim, while others work'({ make, fifo }) {
    const maxBytes = 2 ** 20;
    const container = make({ maxBytes });
    const stop = new Int32Array(new SharedArrayBuffer(4));
    const trim = ({ shared, stop, say }) => {
      for (say(); Atomics.load(stop, 0) === 0; ) shared.trim();
    };
    const worker = spawn(trim, { handle: container.handle, stop });
    await worker.said;
    for (const round of range(scaled(100))) {
      const items = range(40).map((n) => Buffer.alloc(100 + ((n * 7919 + round) % 20_000), n));
      container.pushManySync(items);
      container.trim();
      assert.deepEqual(container.tryPopMany(99), fifo ? items : items.reverse());
    }
    Atomics.store(stop, 0, 1);
    await worker.result;
    assert.equal(container.tryPush(new Uint8Array(maxBytes)), true);
  },
};
