import assert from 'node:assert/strict';
import { expect, it } from 'vitest';
import { Atomics128, FreeList } from '../dist/index.mjs';
import { range } from './conformance/subjects.mjs';
import { spawn } from './support/threads.mjs';

const cells = (count) => new BigUint64Array(new SharedArrayBuffer(16 * count));

it('operates on 128 bits, low half first', () => {
  const view = cells(2);
  const wide = (5n << 64n) | (2n ** 64n - 1n);
  expect(Atomics128.store(view, 1, wide)).toBe(wide);
  expect(Atomics128.add(view, 1, 2n)).toBe(wide);
  expect([...view]).toEqual([0n, 0n, 1n, 6n]);
  expect(Atomics128.compareExchange(view, 1, 1n, 9n)).toBe(wide + 2n);
  expect(Atomics128.compareExchange(view, 1, wide + 2n, 9n)).toBe(wide + 2n);
  expect([Atomics128.exchange(view, 1, 7n << 96n), Atomics128.load(view, 1)]).toEqual([
    9n,
    7n << 96n,
  ]);
  const operands = Uint32Array.of(0, 0, 0, 0, 3, 0, 0, 0);
  expect([Atomics128.compareExchangeWords(view, 1, operands), operands[3]]).toEqual([false, 7]);
  expect([Atomics128.compareExchangeWords(view, 1, operands), Atomics128.load(view, 1)]).toEqual([
    true,
    3n,
  ]);
});

it('fails a conditional store after the value has changed and changed back', () => {
  const view = cells(1);
  const stale = Atomics128.loadLinked(view, 0);
  for (const value of [1n, 0n])
    Atomics128.storeConditional(view, 0, Atomics128.loadLinked(view, 0), value);
  expect(Atomics128.storeConditional(view, 0, stale, 5n)).toBe(false);
  expect(Atomics128.loadLinked(view, 0)).toEqual({ value: 0n, stamp: 2n });
});

it('loses no addition between threads', async () => {
  const view = cells(1);
  const job = ({ Atomics128, view }) => {
    for (let i = 0; i < 100_000; i++) Atomics128.add(view, 0, 3n << 62n);
  };
  await Promise.all(range(3).map(() => spawn(job, { view }).result));
  expect(Atomics128.load(view, 0)).toBe(300_000n * (3n << 62n));
});

it('refuses unshared, misaligned and out-of-range cells', () => {
  expect(() => Atomics128.load(new BigUint64Array(2), 0)).toThrow(TypeError);
  expect(() => Atomics128.load(cells(2).subarray(1), 0)).toThrow(/aligned/);
  for (const index of [-1, 1, 0.5, 2 ** 32])
    expect(() => Atomics128.load(cells(1), index)).toThrow(/index/);
  for (const value of [-1n, 2n ** 128n, 1])
    expect(() => Atomics128.store(cells(1), 0, value)).toThrow(/value/);
});

it('gives each slot of a free list to one thread at a time', async () => {
  const list = new FreeList(3);
  const owners = new Int32Array(new SharedArrayBuffer(12));
  const job = ({ shared, owners }) => {
    for (let i = 0; i < 200_000; i++) {
      const slot = shared.tryAcquire();
      if (slot === undefined) continue;
      if (Atomics.exchange(owners, slot, 1) !== 0) throw new Error('A slot had two owners');
      Atomics.store(owners, slot, 0);
      shared.release(slot);
    }
  };
  await Promise.all(range(4).map(() => spawn(job, { handle: list.handle, owners }).result));
  expect(
    range(4)
      .map(() => list.tryAcquire())
      .sort(),
  ).toEqual([0, 1, 2, undefined]);
  list.release(1);
  assert.throws(() => list.release(1), { code: 'ERR_OVER_RELEASE' });
  expect(() => list.release(3)).toThrow(RangeError);
});
