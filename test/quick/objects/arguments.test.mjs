import { expect, it } from 'vitest';
import { Queue, SharedMap, SharedSet, select, selectSync } from '../../../dist/index.mjs';

const queue = new Queue();

it.each([
  [() => new Queue(5), TypeError, /options.*5/],
  [() => new Queue({ capacty: 5 }), TypeError, /capacty/],
  [() => new Queue({ capacity: '5' }), TypeError, /capacity.*'5'/],
  [() => new Queue({ capacity: 0 }), RangeError, /capacity.*received 0/],
  [() => new Queue({ capacity: 1.5 }), RangeError, /capacity.*1\.5/],
  [() => new Queue({ maxBytes: -1 }), RangeError, /maxBytes.*-1/],
  [() => new Queue({ algorithm: 'treiber' }), RangeError, /algorithm.*ring.*'treiber'/],
  [() => new Queue({ codec: {} }), TypeError, /codec/],
  [() => Queue.from(queue.handle, { capacity: 1 }), TypeError, /capacity/],
  [() => Queue.open(7), TypeError, /name.*7/],
  [() => Queue.open(''), RangeError, /name/],
  [() => queue.pop({ timeout: -1 }), RangeError, /timeout.*-1/],
  [() => queue.pop({ timeout: Number.NaN }), RangeError, /timeout.*NaN/],
  [() => queue.push(1, { timeout: '1' }), TypeError, /timeout.*'1'/],
  [() => queue.pop({ signal: null }), TypeError, /signal.*null/],
  [() => queue.popSync({ signal: AbortSignal.abort() }), TypeError, /signal/],
  [() => queue.tryPushMany('abc'), TypeError, /values.*'abc'/],
  [() => new SharedMap(new Map([['a', 1]])), TypeError, /options.*Map/],
  [() => new SharedSet(new Set([1])), TypeError, /options.*Set/],
  [() => new Queue(queue), TypeError, /options/],
  [() => queue.pop(new AbortController().signal), TypeError, /options.*AbortSignal/],
  [() => queue.push(1, Promise.resolve()), TypeError, /options.*Promise/],
  [() => queue.pushMany(new Set([1])), TypeError, /values.*Set/],
  [() => queue.popBytes(new Int8Array(1)), TypeError, /target.*Int8Array/],
  [() => queue.writable({ close: 0 }), TypeError, /close.*0/],
  [() => new Queue({ leases: 'yes' }), TypeError, /leases.*'yes'/],
  [() => select(queue), TypeError, /sources/],
  [() => select([]), RangeError, /sources.*0/],
  [() => select([queue, {}]), TypeError, /source.*Queue/],
  [() => selectSync([queue], { priority: 1 }), TypeError, /priority.*1/],
  [() => new SharedMap().increment('a', Number.NaN), RangeError, /by.*NaN/],
  [() => queue.tryPopMany(), TypeError, /max.*undefined/],
  [() => queue.popMany(0), RangeError, /max.*received 0/],
  [() => queue.tryPopInto(new Float32Array(1)), TypeError, /target.*Float32Array/],
])('refuses %s', async (call, kind, message) => {
  const error = await (async () => call())().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(kind);
  expect(error.message).toMatch(message);
  expect(queue.size).toBe(0);
});
