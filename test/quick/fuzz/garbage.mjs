// Arguments that a call is unlikely to expect.
import { Queue } from '../../../dist/index.mjs';

export const edges = [
  0,
  0,
  1,
  1,
  2,
  3,
  4,
  5,
  8,
  9,
  24,
  25,
  3000,
  4097,
  65_535,
  65_537,
  2 ** 31,
  -1,
];

export function garbage() {
  const detached = new Uint8Array(99);
  structuredClone(detached, { transfer: [detached.buffer] });
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();
  const stale = new Queue();
  const { handle } = stale;
  stale.dispose();
  return [
    ...[...edges, 0.5, Number.NaN, Infinity, 7n, undefined, null, true, Symbol(), () => {}],
    ...['', 'text', 'é'.repeat(20_000), {}, [], [1, {}], detached, revoked.proxy],
    ...[new Uint8Array(3000), new Uint8Array(5000), new Float64Array(3), new Uint32Array(8)],
    ...[new BigUint64Array(4), new BigUint64Array(new SharedArrayBuffer(40), 8)],
    ...[handle, { ...handle, token: 'forged' }, { timeout: 0 }, { signal: {} }, { capacity: 2 }],
  ];
}
