// The sets and the map.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { SharedMap, SharedSet, SortedSet } from '../../dist/index.mjs';
import { eventually } from '../support/processes.mjs';
import { scaled, spawn } from '../support/threads.mjs';
import { range } from './subjects.mjs';

export const tables = [
  [SortedSet],
  [SharedSet],
  [SharedMap],
  [SharedSet, 'machine'],
  [SharedMap, 'machine'],
].map(([Class, scope]) => ({
  name: [Class.name, scope].join(' ').trim(),
  Class,
  scope,
  make: (options) => new Class({ scope, ...options }),
  add: (table, key) => (Class === SharedMap ? table.setIfAbsent(key, 0) : table.add(key)),
}));

const KINDS = ['number', 'bigint', 'string'];

function ascending(left, right) {
  const rank = (key) => KINDS.indexOf(typeof key) + (Number.isNaN(key) ? 0.5 : 0);
  return rank(left) - rank(right) || (left < right ? -1 : 1);
}

const stems = ['', 'x'.repeat(21), 'é'.repeat(700), 'y'.repeat(70_000)];
const anyKey = fc.oneof(
  fc.constantFrom(0, -0, 1, 1n, '1', '', '\0', '\0\0', '\ud800', '\uffff', '😀', Number.NaN, 0n),
  fc.double(),
  fc.bigInt(),
  fc
    .tuple(fc.constantFrom(...stems), fc.string({ unit: 'binary', maxLength: 3 }))
    .map((parts) => parts.join('')),
);

export const tableCases = {
  'behaves as a Set does'({ Class, make, add }) {
    const steps = fc.array(fc.tuple(fc.nat(2), fc.nat()), { maxLength: 120, size: 'max' });
    const property = fc.property(
      fc.array(anyKey, { minLength: 1, maxLength: 40, size: 'max' }),
      steps,
      (keys, list) => {
        const [table, model] = [make(), new Set()];
        for (const [action, index] of list) {
          const key = keys[index % keys.length];
          assert.equal(table.has(key), model.has(key));
          if (action === 0) assert.equal(table.delete(key), model.delete(key));
          else assert.equal(add(table, key), model.size < model.add(key).size);
          assert.equal(table.size, model.size);
        }
        const found = [...table.keys()];
        assert.deepEqual(
          Class === SortedSet ? found : found.sort(ascending),
          [...model].sort(ascending),
        );
        table.dispose();
      },
    );
    fc.assert(property, { seed: 20261218, numRuns: scaled(300) });
  },

  'is intact when it runs out of maxBytes, and whole once cleared'({ make, add }) {
    const table = make({ maxBytes: 6400 });
    for (const prefix of ['', 'x'.repeat(40), '']) {
      const fit = prefix === '' ? 101 : 50;
      for (const n of range(fit)) add(table, prefix + n);
      assert.throws(() => add(table, `${prefix}more`), { code: 'ERR_OUT_OF_MEMORY' });
      assert.throws(() => add(table, 'x'.repeat(6400)), { code: 'ERR_VALUE_TOO_LARGE' });
      assert.equal(add(table, `${prefix}0`), false);
      assert.deepEqual(new Set(table.keys()), new Set(range(fit).map((n) => prefix + n)));
      table.clear();
    }
  },

  async 'lets one thread win each add and each delete'({ make }) {
    const table = make();
    const job = ({ shared, rounds }) => {
      let balance = 0;
      for (let n = 0; n < rounds; n++) {
        const key = `${'k'.repeat(n % 2 ? 1 : 50)}${n % 62}`;
        if (n % 3 === 0) balance -= shared.delete(key);
        else balance += shared.add?.(key) ?? shared.setIfAbsent(key, n);
      }
      return balance;
    };
    const data = { handle: table.handle, rounds: scaled(200_000) };
    const balances = await Promise.all(range(3).map(() => spawn(job, data).result));
    const held = balances.reduce((sum, balance) => sum + balance);
    assert.deepEqual([table.size, [...table.keys()].length], [held, held]);
  },

  async 'walks past writers, and is whole after they are terminated'({ make, add }) {
    const table = make({ maxBytes: 2 ** 18 });
    const stable = range(200).map((n) => 2 * n);
    for (const key of stable) add(table, key);
    const job = ({ shared, say }) => {
      for (let n = 1; ; n += 2) {
        if (n === 99) say();
        for (const key of [n % 400, `${n % 400}`.padEnd(99)]) {
          if (!shared.delete(key)) shared.add?.(key) ?? shared.set(key, { n });
        }
      }
    };
    for (let round = 0; round < scaled(8); round++) {
      const writer = spawn(job, { handle: table.handle });
      await writer.said;
      for (let walk = 0; walk < 20; walk++) {
        const keys = [...table.keys()];
        assert.equal(new Set(keys).size, keys.length);
        assert.deepEqual(keys.filter((key) => stable.includes(key)).sort(ascending), stable);
      }
      await writer.terminate();
    }
    await eventually(() => {
      table.clear();
      for (const n of range(4097)) add(table, n);
    });
    assert.throws(() => add(table, -1), { code: 'ERR_OUT_OF_MEMORY' });
  },

  'checks its arguments, and is shared by name'({ Class, scope, add }) {
    const name = `table ${process.pid}`;
    const table = Class.open(name, { maxBytes: 999, scope });
    for (const key of [undefined, null, true, {}, Symbol(), Object('boxed')]) {
      for (const call of [() => add(table, key), () => table.has(key), () => table.delete(key)])
        assert.throws(call, { name: 'TypeError', message: /^key must/ });
    }
    assert.throws(() => new Class({ capacity: 1 }), TypeError);
    assert.throws(() => new Class({ maxBytes: 0 }), RangeError);
    assert.throws(() => Class.open(name, { maxBytes: 1, scope }), {
      code: 'ERR_OPTIONS_CONFLICT',
    });
    const other = Class.open(name, { scope });
    add(table, 'key');
    table.dispose();
    for (const call of [
      () => add(table, 1),
      () => table.has(1),
      () => [...table],
      () => table.size,
    ])
      assert.throws(call, { code: 'ERR_DISPOSED' });
    assert.equal(other.delete('key'), true);
    other.dispose();
  },
};
