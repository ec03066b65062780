// What every algorithm does without waiting.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { scaled } from '../support/threads.mjs';
import { fill, range } from './subjects.mjs';

const item = fc.oneof(
  fc.double(),
  fc.string(),
  fc.boolean(),
  fc.constant(null),
  fc.array(fc.integer()),
);
const step = fc.oneof(
  { weight: 20, arbitrary: fc.tuple(fc.constant('push'), item) },
  { weight: 12, arbitrary: fc.tuple(fc.constant('pop')) },
  { weight: 5, arbitrary: fc.tuple(fc.constant('pushMany'), fc.array(item)) },
  {
    weight: 5,
    arbitrary: fc.tuple(fc.constantFrom('popMany', 'popInto'), fc.integer({ min: 1, max: 6 })),
  },
  { weight: 1, arbitrary: fc.tuple(fc.constantFrom('close', 'popAll')) },
);

function checkAgainstArray({ make, fifo }, capacity, steps) {
  const container = make({ capacity });
  const model = [];
  let closed = false;
  const takeWhile = (max, wanted = () => true) => {
    const items = [];
    while (items.length < max && model.length > 0 && wanted(model.at(fifo ? 0 : -1))) {
      items.push(fifo ? model.shift() : model.pop());
    }
    return items;
  };
  const add = (values, push) => {
    if (closed) return assert.throws(push, { code: 'ERR_CLOSED' });
    const accepted = values.slice(0, capacity - model.length);
    assert.equal(Number(push()), accepted.length);
    model.push(...accepted);
  };
  const actions = {
    push: (value) => add([value], () => container.tryPush(value)),
    pushMany: (values) => add(values, () => container.tryPushMany(values)),
    pop: () => assert.deepEqual(container.tryPop(), takeWhile(1)[0]),
    popMany: (max) => assert.deepEqual(container.tryPopMany(max), takeWhile(max)),
    popAll: () =>
      assert.deepEqual(
        fifo ? container.tryPopMany(Infinity) : container.popAll(),
        takeWhile(Infinity),
      ),
    popInto(max) {
      const target = new Float64Array(max);
      const numbers = [...target.subarray(0, container.tryPopInto(target))];
      assert.deepEqual(
        numbers,
        takeWhile(max, (next) => typeof next === 'number'),
      );
    },
    close() {
      container.close();
      closed = true;
    },
  };
  for (const [action, argument] of steps) {
    actions[action](argument);
    assert.deepEqual([container.size, container.closed], [model.length, closed]);
  }
  container.dispose();
}

export default {
  'behaves as an array does'(subject) {
    const steps = fc.array(step, { maxLength: 150, size: 'max' });
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 13 }), steps, (capacity, list) =>
        checkAgainstArray(subject, capacity, list),
      ),
      { seed: 20261217, numRuns: scaled(150) },
    );
  },

  'keeps containers apart as they take turns, and take over from disposed ones'({ make, order }) {
    const containers = range(3).map(() => make({ capacity: 50 }));
    for (let round = 0; round < 12; round++) {
      const items = (which) => range(20).map((n) => 1000 * round + 100 * which + n);
      for (const n of range(20))
        for (const which of range(3)) containers[which].tryPush(items(which)[n]);
      for (const which of range(3)) {
        const taken = range(20).map(() => containers[which].tryPop());
        assert.deepEqual(taken, order(items(which)));
      }
      const old = containers[2];
      old.dispose();
      containers[2] = make({ capacity: 50 });
      assert.equal(containers[2].tryPush(-1) && containers[2].size, 1);
      assert.equal(containers[2].tryPop(), -1);
      assert.throws(() => old.tryPop(), { code: 'ERR_DISPOSED' });
    }
  },

  'holds exactly its capacity, again and again'({ make, algorithm }) {
    for (const capacity of [1, 2, 7, 1000, undefined]) {
      const container = make({ capacity });
      assert.deepEqual([container.capacity, container.algorithm], [capacity ?? 16_384, algorithm]);
      for (let round = 0; round < 3; round++) {
        assert.equal(fill(container), container.capacity);
        assert.equal(container.tryPopMany(Infinity).length, container.capacity);
      }
    }
  },

  'takes an infinite capacity if it is linked'({ make, algorithm }) {
    if (algorithm === 'ring') return assert.throws(() => make({ capacity: Infinity }), RangeError);
    const container = make({ capacity: Infinity, maxBytes: 2 ** 20 });
    assert.deepEqual([container.capacity, fill(container)], [Infinity, 2 ** 20 / 32]);
  },

  'moves batches of numbers longer than its buffer'({ make, order }) {
    const container = make({ capacity: 20_000 });
    assert.equal(container.tryPushMany(Float64Array.from(range(10_000))), 10_000);
    assert.equal(container.tryPushMany(range(30_000).slice(10_000)), 10_000);
    const target = new Float64Array(25_000);
    assert.equal(container.tryPopInto(target), 20_000);
    assert.deepEqual([...target.subarray(0, 20_000)], order(range(20_000)));
  },

  'gives freed space to a value of any size'({ make }) {
    const maxBytes = 2 ** 18;
    const container = make({ maxBytes });
    const large = Uint8Array.from(range(maxBytes));
    for (const size of [1, 100, 5000]) {
      assert.equal(
        fill(container, 'x'.repeat(size)),
        Math.floor((maxBytes / 64 + 1) / Math.ceil((size + 8) / 64)),
      );
      container.tryPopMany(Infinity);
      assert.equal(container.tryPush(large), true);
      assert.deepEqual(container.tryPop(), large);
    }
    for (const value of [
      new Uint8Array(maxBytes + 1),
      'é'.repeat(maxBytes + 1),
      ['x'.repeat(maxBytes)],
    ]) {
      assert.throws(() => container.tryPush(value), { code: 'ERR_VALUE_TOO_LARGE' });
    }
  },

  'adds nothing from a batch with a bad value'({ make }) {
    const container = make({ maxBytes: 100 });
    assert.throws(() => container.tryPushMany([1, 'two', () => 3]), { name: 'DataCloneError' });
    assert.throws(() => container.tryPushMany([1, undefined]), TypeError);
    assert.throws(() => container.tryPushMany([1, '€'.repeat(51)]), {
      code: 'ERR_VALUE_TOO_LARGE',
    });
    assert.equal(container.size, 0);
  },

  'loses only the item that a codec cannot decode'({ make, order }) {
    const decode = ([byte]) => (byte === 2 ? assert.fail('bad item') : byte);
    const container = make({ codec: { encode: (value) => Uint8Array.of(value), decode } });
    container.tryPushMany(range(5));
    const before = container.tryPopMany(10);
    assert.throws(() => container.tryPopMany(10), /bad item/);
    assert.deepEqual([...before, ...container.tryPopMany(10)], order([0, 1, 3, 4]));
  },
};
