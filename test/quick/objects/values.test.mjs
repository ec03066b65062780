import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { pack, unpack } from 'msgpackr';
import { expect, it } from 'vitest';
import { Queue, SharedMap, Stack } from '../../../dist/index.mjs';
import { runProcess, spawn } from '../../support/threads.mjs';
import { awkward } from '../../support/values.mjs';

const queue = new Queue();
const map = new SharedMap();

// Through a queue and then a map.
function pass(value) {
  assert.equal(queue.tryPush(value), true);
  return map.set('key', queue.tryPop()).get('key');
}

// The printed form adds key order and the places of cycles, and takes invalid dates as equal.
function assertCloned(value) {
  const [actual, expected] = [pass(value), structuredClone(value)];
  const print = (shown) => inspect(shown, { depth: null });
  assert.equal(print(actual), print(expected));
  if (!print(expected).includes('Invalid Date')) assert.deepEqual(actual, expected);
}

it.each(Object.entries(awkward))('clones %s', (_name, value) => {
  for (let i = 0; i < 9; i++) assertCloned(value);
  for (let i = 0; i < 9000; i++) pass(value); // Often enough for its shapes to be unrolled.
  assertCloned(value);
  for (const part of Array.isArray(value) ? value : []) if (part !== undefined) assertCloned(part);
});

it('gives every built-in and host class as structuredClone does, or refuses it', () => {
  expect(`${execFileSync(process.execPath, ['test/exactness/run.mjs'])}`).toMatch(
    /^\d{3} specimens/,
  );
});

it('needs no global structuredClone', async () => {
  const job = ({ Queue }) => {
    const local = new Queue();
    local.tryPush([Object.create(null), new (class {})()]);
    return JSON.stringify(local.tryPop());
  };
  const flags = ['--import', 'data:text/javascript,delete globalThis.structuredClone'];
  expect(await runProcess(job, { flags })).toBe('[{},{}]');
});

it('keeps nothing of a value alive, whether or not it was accepted', async () => {
  const job = async ({ Queue }) => {
    const local = new Queue();
    const heap = async () => {
      await new Promise(setImmediate);
      globalThis.gc();
      const { heapUsed, external } = process.memoryUsage();
      return (heapUsed + external) / 2 ** 20;
    };
    const send = (last) => {
      const text = '€'.repeat(5e6);
      const parts = Array.from({ length: 100 }, () => new (class {})());
      try {
        local.tryPush({ [text]: parts, slice: text.slice(1, 99), text, last });
      } catch {}
      local.tryPop();
      return parts.map((part) => new WeakRef(part));
    };
    const before = await heap();
    const refs = [...send(1), ...send(() => {})];
    for (let i = 0; i < 3; i++) await heap();
    return [(await heap()) - before < 4, refs.filter((ref) => ref.deref()).length];
  };
  expect(await runProcess(job, { flags: ['--expose-gc'] })).toBe('true,0');
});

it('stays exact through more shapes than it remembers, and keys that look like code', () => {
  const hostile = ['__proto__', '"]);throw 1;//', '\u2028', '`x`', 'k0', '0'];
  for (let n = 0; n < 30_000; n++) {
    const record = Object.fromEntries([`key ${n >> 2}`, ...hostile].map((key) => [key, n]));
    const steady = Object.fromEntries(hostile.map((key) => [key, `${n}€`]));
    assert.deepEqual(pass([record, steady, { ...record }]), [record, steady, record]);
  }
});

it('reads messages in any order, on a thread that has seen none of their shapes', async () => {
  const stack = new Stack();
  const rows = Array.from({ length: 300 }, (_, n) => ({ n, [`k${n % 3}`]: { text: `é${n}` } }));
  stack.tryPushMany(rows);
  const read = await spawn(({ shared }) => shared.popAll(), { handle: stack.handle }).result;
  expect(read).toEqual(rows.toReversed());
});

it('clones arbitrary values', () => {
  const anything = fc.anything({
    withBigInt: true,
    withBoxedValues: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    withSparseArray: true,
    withTypedArray: true,
    stringUnit: 'binary',
  });
  fc.assert(
    fc.property(
      anything.filter((value) => value !== undefined),
      assertCloned,
    ),
    { seed: 7, numRuns: 4000 },
  );
});

it('clones long arrays with holes, names and hidden elements', () => {
  const long = () => Array.from({ length: 3000 }, (_, i) => (i % 7 ? i : undefined));
  const holed = long();
  for (const index of [0, 1500, 2999]) delete holed[index];
  const hidden = Object.defineProperty(long(), 5, { enumerable: false });
  const sparse = Object.assign([], { 4000000000: 'far' });
  const disguised = Object.assign(Object.defineProperty(long(), 5, { enumerable: false }), {
    x: 1,
  });
  const numbers = [1, -0, 0.5].map((last) => [...Array(99).keys(), last]);
  for (const array of [
    ...numbers,
    disguised,
    long(),
    holed,
    hidden,
    sparse,
    Object.assign(long(), { name: 'kept' }),
  ])
    assertCloned(array);
});

it('keeps shared objects shared', () => {
  const parts = Array.from(
    { length: 40 },
    (_, i) => [{ i }, new Date(i), Uint8Array.of(i), /x/][i % 4],
  );
  const [first, second] = pass([parts, [...parts]]);
  expect(first.map((part) => second.indexOf(part))).toEqual([...parts.keys()]);
});

it('is exact at every size boundary', () => {
  const edges = [0, 12, 32, 56, 255, 1024, 64, 2048, 4088, 16_383, 32_768, 65_536];
  for (const length of [
    ...edges.flatMap((edge) => [edge, edge + 1, Math.abs(edge - 1)]),
    2 ** 22,
  ]) {
    const bytes = new Uint8Array(length).map((_, i) => i * 7);
    const texts = ['é', '€', '😀'].map((unit) => `a${unit.repeat(length)}`.slice(0, length));
    for (const value of [bytes, Buffer.from(bytes), ...texts]) {
      assert.deepEqual(pass(value), value);
      assert.deepEqual(pass({ value }), { value });
    }
  }
});

it('gives a view only its own bytes, and a fresh copy', () => {
  const whole = new Uint8Array(new SharedArrayBuffer(100)).map((_, i) => i);
  const results = [
    pass(whole.subarray(4, 6)),
    pass([whole.subarray(4, 6)])[0],
    pass(Buffer.of(4, 5)),
  ];
  pass(Uint8Array.of(9, 9));
  for (const { buffer } of results) expect([...new Uint8Array(buffer)]).toEqual([4, 5]);
});

it('runs each getter once, even one that uses the queue or deletes a key', () => {
  let runs = 0;
  const outer = {
    before: 'kept',
    get getter() {
      delete this.deleted;
      return pass({ inner: ++runs, text: 'x'.repeat(500) }).inner;
    },
    deleted: 1,
    after: new Map([[1, 2]]),
  };
  assert.deepEqual(pass(outer), { before: 'kept', getter: 1, after: new Map([[1, 2]]) });
});

it('runs the getters of familiar shapes and of long arrays once', () => {
  let runs = 0;
  const getter = { get: () => ++runs, enumerable: true };
  for (let n = 0; n < 12_000; n += 2) {
    const record = {
      get first() {
        delete this.second;
        return ++runs;
      },
      second: 0,
      list: Object.defineProperty(Array(40).fill(0), 39, getter),
    };
    assert.deepEqual(pass(record), { first: n + 1, list: [...Array(39).fill(0), n + 2] });
  }
});

it('refuses what it cannot clone, and stores nothing', () => {
  const detached = new Uint8Array(1);
  structuredClone(detached, { transfer: [detached.buffer] });
  const opaque = [
    () => {},
    Symbol('s'),
    new Proxy({}, {}),
    new WeakMap(),
    Promise.resolve(),
    new SharedArrayBuffer(1),
    new Blob([]),
    detached,
  ];
  for (const value of opaque) {
    expect(() => queue.tryPush(value)).toThrow();
    expect(() => queue.tryPush({ value })).toThrow();
  }
  expect(() => queue.tryPush(undefined)).toThrow(TypeError);
  expect(() =>
    queue.tryPush({
      get bad() {
        throw new Error('getter');
      },
    }),
  ).toThrow('getter');
  expect(queue.size).toBe(0);
});

it('nests 1,000 deep and no deeper', () => {
  const nest = (depth) =>
    Array.from({ length: depth }).reduce((inner, _, i) => (i % 2 ? [inner] : { inner }), 0);
  expect(JSON.stringify(pass(nest(1000)))).toBe(JSON.stringify(nest(1000)));
  for (const depth of [1001, 100_000])
    assert.throws(() => pass(nest(depth)), { code: 'ERR_LIMIT_EXCEEDED' });
});

it('works where code generation is disallowed', async () => {
  const job = ({ Queue }) => {
    const local = new Queue();
    for (let i = 0; i < 99; i++) local.tryPush({ i });
    console.log(local.tryPopMany(99).at(-1).i);
  };
  expect(await runProcess(job, { flags: ['--disallow-code-generation-from-strings'] })).toMatch(
    /98/,
  );
});

it('uses a codec, whose items wait for an attachment that has it', () => {
  const packed = new Queue({ codec: { encode: pack, decode: unpack } });
  packed.tryPushMany([{ a: 1 }, 2, 'x'.repeat(5000)]);
  assert.throws(() => Queue.from(packed.handle).tryPop(), { code: 'ERR_CODEC_REQUIRED' });
  expect(packed.tryPopMany(5)).toEqual([{ a: 1 }, 2, 'x'.repeat(5000)]);
  expect(() => new Queue({ codec: { encode: String, decode: String } }).tryPush(1)).toThrow(
    /codec\.encode/,
  );
});

it('throws each error of a popAll from a later call, and then goes on', () => {
  const decode = ([byte]) => (byte % 2 === 1 ? assert.fail(`bad ${byte}`) : byte);
  const stack = new Stack({ codec: { encode: (value) => Uint8Array.of(value), decode } });
  stack.tryPushMany([0, 1, 2, 3]);
  expect(stack.popAll()).toEqual([2, 0]);
  stack.tryPush(4);
  expect(() => stack.tryPop()).toThrow('bad 3');
  expect(() => stack.popAll()).toThrow('bad 1');
  expect(stack.tryPop()).toBe(4);
});
