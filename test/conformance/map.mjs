// What the map has beyond the sets.
import assert from 'node:assert/strict';
import { SharedMap, SharedSet, SortedSet } from '../../dist/index.mjs';
import { scaled, spawn } from '../support/threads.mjs';
import { range } from './subjects.mjs';

export default {
  async 'SharedMap increments atomically, from 0'({ scope }) {
    const map = new SharedMap({ scope });
    const count = scaled(20_000);
    const job = ({ shared, count }) => {
      for (let i = 0; i < count; i++) shared.increment('hits');
    };
    await Promise.all([1, 2, 3].map(() => spawn(job, { handle: map.handle, count }).result));
    assert.deepEqual([map.increment('hits', -0.5), map.increment(7, 2)], [3 * count - 0.5, 2]);
    map.set('text', '1');
    assert.throws(() => map.increment('text'), TypeError);
    const seen = [];
    map.forEach(function (value, key, owner) {
      seen.push([key, value, owner === map, this]);
    }, 'this');
    assert.deepEqual(
      seen,
      [...map].map((entry) => [...entry, true, 'this']),
    );
    assert.equal(map.get('text'), '1');
    const codec = { encode: (n) => Uint8Array.of(n), decode: ([n]) => n };
    const packed = new SharedMap({ codec, scope });
    assert.deepEqual([packed.increment(1), packed.increment(1, 4), packed.get(1)], [1, 5, 5]);
  },

  'Sets can stand in for a Set'({ scope }) {
    for (const set of [new SharedSet({ scope }), new SortedSet()]) {
      for (const key of [1, 2]) set.add(key);
      const pairs = [];
      set.forEach((value, key, owner) => {
        pairs.push(owner === set && [value, key]);
      });
      assert.deepEqual(
        [pairs, [...set.entries()]],
        Array(2).fill([...set.values()].map((key) => [key, key])),
      );
      if (Set.prototype.union === undefined) continue;
      const own = new Set([2, 3]);
      const results = ['union', 'intersection', 'difference', 'symmetricDifference'].map((name) =>
        [...own[name](set)].sort(),
      );
      assert.deepEqual(results, [[1, 2, 3], [2], [3], [1, 3]]);
      assert.deepEqual(
        [own.isSubsetOf(set), own.add(1).isSupersetOf(set), own.isDisjointFrom(set)],
        [false, true, false],
      );
    }
  },

  'SharedMap replaces, updates and lists values'({ scope }) {
    const map = new SharedMap({ scope })
      .set('a', 1)
      .set('b', { list: [2] })
      .set('a', 'one');
    assert.deepEqual([map.setIfAbsent('a', 0), map.setIfAbsent('c', null)], [false, true]);
    assert.equal(
      map.update('d', (old = 4) => old + 1),
      5,
    );
    const expected = new Map(Object.entries({ a: 'one', b: { list: [2] }, c: null, d: 5 }));
    assert.deepEqual([new Map(map), map.size, map.get('e')], [expected, 4, undefined]);
    assert.deepEqual(new Set(map.values()), new Set(expected.values()));
  },

  'SharedMap keeps the old value when a new one is refused'({ scope }) {
    const map = new SharedMap({ maxBytes: 4096, scope }).set('key', 'x'.repeat(3000));
    assert.throws(() => map.set('key', 'y'.repeat(3000)), { code: 'ERR_OUT_OF_MEMORY' });
    assert.throws(() => map.set('key', new Uint8Array(5000)), { code: 'ERR_VALUE_TOO_LARGE' });
    assert.throws(() => map.set('key', () => {}), { name: 'DataCloneError' });
    assert.throws(() => map.update('key', () => undefined), TypeError);
    assert.throws(() => map.update('key', 5), /change/);
    assert.throws(() => map.update('key', () => assert.fail('change')), /change/);
    assert.equal(map.get('key'), 'x'.repeat(3000));
  },

  'SharedMap runs a change again if its key was written, even with the same value'({ scope }) {
    const map = new SharedMap({ scope }).set('key', 1);
    const seen = [];
    map.update('key', (old) => {
      if (seen.push(old) === 1) map.set('key', 1);
      if (seen.length === 2) map.delete('key');
      return map.set('other', 0).size;
    });
    assert.deepEqual([seen, map.get('key')], [[1, 1, undefined], 1]);
  },

  'SharedMap uses a codec'({ scope }) {
    const codec = {
      encode: (text) => Buffer.from(text),
      decode: (bytes) => `${Buffer.from(bytes)}`,
    };
    const map = new SharedMap({ codec, scope });
    for (const text of ['', 'short', 'long'.repeat(9999)]) {
      assert.equal(SharedMap.from(map.set(1, text).handle, { codec }).get(1), text);
      assert.throws(() => SharedMap.from(map.handle).get(1), { code: 'ERR_CODEC_REQUIRED' });
    }
  },

  async 'SharedMap loses no update, and shows no torn or recycled value'({ scope }) {
    const map = new SharedMap({ maxBytes: 2 ** 22, scope });
    const job = ({ shared, id, rounds }) => {
      for (let n = 0; n < rounds; n++) {
        const key = n % 3;
        const mark = 3 * ((n + id) % 80) + key;
        shared.update('count', (count = 0) => count + 1);
        if (n % 4 === id) shared.set(key, new Uint8Array(1 + mark * mark).fill(mark));
        const bytes = shared.get(key) ?? Uint8Array.of(0);
        const [first] = bytes;
        const whole =
          bytes.length === 1 + first * first && Buffer.alloc(bytes.length, first).equals(bytes);
        if (!whole || (first !== 0 && first % 3 !== key)) throw new Error('A value is damaged');
      }
    };
    const rounds = scaled(20_000);
    await Promise.all(range(4).map((id) => spawn(job, { handle: map.handle, id, rounds }).result));
    assert.equal(map.get('count'), 4 * rounds);
  },
};
