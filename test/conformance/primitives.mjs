import assert from 'node:assert/strict';
import { Atomics128, FreeList } from '../../dist/index.mjs';
import { scaled, spawn } from '../support/threads.mjs';
import { range } from './subjects.mjs';

const cells = (count) => new BigUint64Array(new SharedArrayBuffer(16 * count));

export default {
  'Atomics128 operates on 128 bits, low half first'() {
    const view = cells(2);
    const wide = (5n << 64n) | (2n ** 64n - 1n);
    const mask = (1n << 100n) | 0xffn;
    for (const [name, expected] of Object.entries({
      sub: wide - mask,
      and: wide & mask,
      or: wide | mask,
      xor: wide ^ mask,
    })) {
      Atomics128.store(view, 1, wide);
      assert.deepEqual(
        [Atomics128[name](view, 1, mask), Atomics128.load(view, 1)],
        [wide, BigInt.asUintN(128, expected)],
      );
    }
    assert.equal(Atomics128.store(view, 1, wide), wide);
    assert.equal(Atomics128.add(view, 1, 2n), wide);
    assert.deepEqual([...view], [0n, 0n, 1n, 6n]);
    assert.equal(Atomics128.compareExchange(view, 1, 1n, 9n), wide + 2n);
    assert.equal(Atomics128.compareExchange(view, 1, wide + 2n, 9n), wide + 2n);
    assert.deepEqual(
      [Atomics128.exchange(view, 1, 7n << 96n), Atomics128.load(view, 1)],
      [9n, 7n << 96n],
    );
    const operands = Uint32Array.of(0, 0, 0, 0, 3, 0, 0, 0);
    assert.deepEqual([Atomics128.compareExchangeWords(view, 1, operands), operands[3]], [false, 7]);
    assert.deepEqual(
      [Atomics128.compareExchangeWords(view, 1, operands), Atomics128.load(view, 1)],
      [true, 3n],
    );
  },

  'Atomics128 fails a conditional store after the value has changed and changed back'() {
    const view = cells(1);
    const stale = Atomics128.loadLinked(view, 0);
    for (const value of [1n, 0n])
      Atomics128.storeConditional(view, 0, Atomics128.loadLinked(view, 0), value);
    assert.equal(Atomics128.storeConditional(view, 0, stale, 5n), false);
    assert.deepEqual(Atomics128.loadLinked(view, 0), { value: 0n, stamp: 2n });
  },

  async 'Atomics128 loses no addition between threads'() {
    const view = cells(1);
    const job = ({ Atomics128, view, rounds }) => {
      for (let i = 0; i < rounds; i++) Atomics128.add(view, 0, 3n << 62n);
    };
    await Promise.all(range(3).map(() => spawn(job, { view, rounds: scaled(100_000) }).result));
    assert.equal(Atomics128.load(view, 0), BigInt(3 * scaled(100_000)) * (3n << 62n));
  },

  'Atomics128 refuses unshared, misaligned and out-of-range cells'() {
    assert.throws(() => Atomics128.load(new BigUint64Array(2), 0), TypeError);
    const disguised = Object.defineProperty(new BigUint64Array(2), 'buffer', {
      value: cells(1).buffer,
    });
    assert.throws(() => Atomics128.load(disguised, 0), TypeError);
    assert.throws(() => Atomics128.load(cells(2).subarray(1), 0), /aligned/);
    for (const index of [-1, 1, 0.5, 2 ** 32])
      assert.throws(() => Atomics128.load(cells(1), index), /index/);
    for (const value of [-1n, 2n ** 128n, 1])
      assert.throws(() => Atomics128.store(cells(1), 0, value), /value/);
  },

  async 'FreeList gives each slot to one thread at a time'() {
    const list = new FreeList(3);
    const owners = new Int32Array(new SharedArrayBuffer(12));
    const job = ({ shared, owners, rounds }) => {
      for (let i = 0; i < rounds; i++) {
        const slot = shared.tryAcquire();
        if (slot === undefined) continue;
        if (Atomics.exchange(owners, slot, 1) !== 0) throw new Error('A slot had two owners');
        Atomics.store(owners, slot, 0);
        shared.release(slot);
      }
    };
    await Promise.all(
      range(4).map(
        () => spawn(job, { handle: list.handle, owners, rounds: scaled(200_000) }).result,
      ),
    );
    assert.deepEqual(
      range(4)
        .map(() => list.tryAcquire())
        .sort(),
      [0, 1, 2, undefined],
    );
    list.release(1);
    assert.throws(() => list.release(1), { code: 'ERR_OVER_RELEASE' });
    assert.throws(() => list.release(3), RangeError);
  },
};
