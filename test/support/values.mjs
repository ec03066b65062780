import { runInNewContext } from 'node:vm';

class Point {
  x = 1;
  get ignored() {
    return 2;
  }
}

function tangle() {
  const root = { twice: {}, map: new Map(), set: new Set() };
  root.again = root.twice;
  root.map.set(root, [root.set.add(root.map)]);
  root.error = new RangeError('why', { cause: root });
  return root;
}

/** Values that serializers tend to get wrong. */
export const awkward = {
  'negative zero': [-0, { z: -0 }],
  'odd numbers': [Number.NaN, Infinity, 2 ** 31, -(2 ** 31), 2 ** 53, 5e-324],
  'lone surrogates': { '\ud800': 'a\udc00', long: '\ud800'.repeat(99) },
  'a __proto__ key': JSON.parse('{"__proto__":{"x":1},"toString":2,"a\\"b":3}'),
  holes: Object.assign(new Array(5), { 1: 'one' }),
  'a hole and a property': Object.assign(new Array(2), { 0: 0, extra: true }),
  'nested undefined': { u: undefined, list: [undefined] },
  bigints: [0n, -1n, 2n ** 63n, -(2n ** 63n), 2n ** 64n, -(2n ** 63n) - 1n, -(7n ** 200n)],
  collections: [new Map([[{}, [new Set([1, '1'])]]]), new Date(5), /a+/giu],
  errors: [new Error(), new TypeError('t'), Object.assign(new Error('e'), { code: 1 })],
  'cycles and sharing': tangle(),
  'boxed primitives': [Object(1), Object('s'), Object(false), Object(2n)],
  binary: [
    Float32Array.of(1.5),
    BigInt64Array.of(-1n),
    new DataView(new ArrayBuffer(3)),
    new ArrayBuffer(2),
    new Uint8Array(0),
  ],
  'other prototypes': [new Point(), Object.assign(Object.create(null), { a: 1 }), new (class {})()],
  'another realm': runInNewContext(
    '({ list: [1], map: new Map([[1, {}]]), bytes: Uint8Array.of(1) })',
  ),
  'many keys': Object.fromEntries(Array.from({ length: 100 }, (_, i) => [i % 2 ? i : `k${i}`, {}])),
};
