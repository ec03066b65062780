// `open` with `reconfigure`, as a deploy that changes an option uses it.
import { randomUUID } from 'node:crypto';
import { setImmediate as turn } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { RateLimitStore } from '../../../dist/adapters/express-rate-limit.mjs';
import { KeyvStore } from '../../../dist/adapters/keyv.mjs';
import * as dwcas from '../../../dist/index.mjs';
import { range } from '../../conformance/subjects.mjs';
import { eventually, fork } from '../../support/processes.mjs';
import { spawn } from '../../support/threads.mjs';

const { FreeList, Latch, Mutex, Queue, Semaphore, SharedCache, SharedMap, SharedSet } = dwcas;
const conflict = expect.objectContaining({ code: 'ERR_OPTIONS_CONFLICT' });
const reconfigure = true;

async function warningsOf(action) {
  const warnings = [];
  const note = ({ name, code, message }) => warnings.push(`${name} ${code} ${message}`);
  process.on('warning', note);
  try {
    await action();
    await turn();
  } finally {
    process.off('warning', note);
  }
  return warnings;
}

describe.each(['process', 'machine'])('in scope %s', (scope) => {
  /** Returns a function that opens one name, which no other test has. */
  function opener(Class) {
    const name = randomUUID();
    return (options, ...positional) => {
      const object = Class.open(name, ...positional, { scope, ...options });
      onTestFinished(() => object.dispose());
      return object;
    };
  }

  it("changes a cache's ttl for everyone, and leaves each entry its own", async () => {
    const open = opener(SharedCache);
    const old = open({ ttl: 3_600_000 }).set('before', 1);
    expect(await warningsOf(() => open({ ttl: 60_000, reconfigure }))).toEqual([]);
    old.set('after', 1).increment('count');
    await spawn(({ shared }) => void shared.set('elsewhere', 1), { handle: old.handle }).result;
    const minutes = (key) => Math.ceil(old.getRemainingTTL(key) / 60_000);
    expect(['before', 'after', 'count', 'elsewhere'].map(minutes)).toEqual([60, 1, 1, 1]);
  });

  it('evicts down to a lower max at once, and fills up to a higher one', () => {
    const open = opener(SharedCache);
    const old = open({ max: 500 });
    const sizeWhenFilled = () => range(3000).reduce((cache, n) => cache.set(n, n), old).size;
    expect(sizeWhenFilled()).toBe(500);
    open({ max: 20, reconfigure });
    expect([[...old.keys()].length, sizeWhenFilled()]).toEqual([20, 20]);
    open({ max: 2000, reconfigure });
    expect(sizeWhenFilled()).toBe(2000);
  });

  it('takes an option that is left out as its default', () => {
    const open = opener(SharedCache);
    const old = open({ max: 5, ttl: 9000, updateAgeOnGet: true });
    open({ reconfigure });
    for (const n of range(50)) old.set(n, n);
    expect([old.size, old.getRemainingTTL(0)]).toEqual([50, Infinity]);
    expect(open({ updateAgeOnGet: false, ttl: 0 }).size).toBe(50);
  });

  it('turns updateAgeOnGet on and off', async () => {
    const open = opener(SharedCache);
    const old = open({ ttl: 1e6 }).set('key', 1);
    const renews = async () => {
      await eventually(() => expect(old.getRemainingTTL('key')).toBeLessThan(1e6 - 30));
      const before = old.getRemainingTTL('key');
      return old.get('key') && old.getRemainingTTL('key') > before;
    };
    expect(await renews()).toBe(false);
    open({ ttl: 1e6, updateAgeOnGet: true, reconfigure });
    expect(await renews()).toBe(true);
    open({ ttl: 1e6, reconfigure });
    expect(await renews()).toBe(false);
  });

  it('compares a plain open with the options as they are now', () => {
    const open = opener(SharedCache);
    open({ ttl: 1000, max: 9 });
    expect(() => open({ ttl: 2000, reconfigure: false })).toThrow(conflict);
    open({ ttl: 2000, max: 9, reconfigure });
    expect(() => open({ ttl: 1000 })).toThrow(/exists with ttl 2000, not 1000/);
    expect(open({ ttl: 2000, max: 9 }).size).toBe(0);
  });

  it.each([
    [Queue, [{ capacity: 8 }], [{ capacity: 9 }], /capacity 8, not 9/],
    [
      Queue,
      [{ capacity: 8 }],
      [{ capacity: 9, maxBytes: 99 }],
      /capacity 8, .*maxBytes \d+, not 99/,
    ],
    [Queue, [{ leases: true }], [{ leases: false }], /leases true, not false/],
    [SharedMap, [{ maxBytes: 9000 }], [{ maxBytes: 99 }], /maxBytes 9000, not 99/],
    [SharedSet, [{ maxBytes: 9000 }], [{ maxBytes: 99 }], /maxBytes 9000, not 99/],
    [
      SharedCache,
      [{ maxBytes: 9000 }],
      [{ maxBytes: 99, ttl: 5 }],
      /keeps maxBytes 9000, not 99\./,
    ],
    [Mutex, [{}], [{ spinners: 2 }], /spinners 1, not 2/],
    [Semaphore, [{}, 2], [{}, 3], /permits 2, not 3/],
  ])('keeps what cannot change, with one warning (%#)', async (Class, first, second, words) => {
    const open = opener(Class);
    const { handle } = open(...first);
    const [options, ...positional] = second;
    const again = () => open({ ...options, reconfigure }, ...positional).handle;
    const warnings = await warningsOf(() => expect([again(), again()]).toEqual([handle, handle]));
    expect(warnings).toEqual([expect.stringMatching(words)]);
    expect(warnings[0]).toMatch(new RegExp(`^DwcasWarning DWCAS_OPTION_KEPT The ${Class.name} '`));
    expect(() => open(...second)).toThrow(conflict);
  });

  it('gives no warning for a new object, or for a fixed option that is left out', async () => {
    const open = opener(Queue);
    const capacities = () =>
      [{ capacity: 8 }, {}].map((options) => open({ ...options, reconfigure }).capacity);
    expect(await warningsOf(() => expect(capacities()).toEqual([8, 8]))).toEqual([]);
    expect(opener(Latch)({ reconfigure })).toBeInstanceOf(Latch);
  });

  it('still refuses another class, and leases that are absent', () => {
    const { handle } = opener(Queue)({});
    const name = randomUUID();
    const queue = Queue.open(name, { scope });
    expect(() => SharedCache.open(name, { scope, reconfigure })).toThrow(conflict);
    expect(() => Queue.open(name, { scope, leases: true, reconfigure })).toThrow(conflict);
    queue.dispose();
    expect(Queue.from(handle).size).toBe(0);
  });

  it('changes nothing if it throws', () => {
    const open = opener(SharedCache);
    const old = open({ ttl: 5000 });
    expect(() => open({ ttl: 1, max: 0, reconfigure })).toThrow(RangeError);
    expect(() => open({ ttl: 1, reconfigure: 'yes' })).toThrow(TypeError);
    expect(old.set(1, 1).getRemainingTTL(1)).toBeGreaterThan(1);
  });
});

it('refuses another algorithm, and is no option of a constructor', async () => {
  const [name, slots] = [randomUUID(), randomUUID()];
  const held = [Queue.open(name, { algorithm: 'dual' }), FreeList.open(slots, 4)];
  expect(() => Queue.open(name, { algorithm: 'ring', reconfigure })).toThrow(conflict);
  expect(await warningsOf(() => FreeList.open(slots, 5, { reconfigure }))).toHaveLength(1);
  expect(() => new Queue({ reconfigure })).toThrow(/Unknown option 'reconfigure'/);
  for (const object of held) object.dispose();
});

it('keeps to the last max while other processes write and reconfigure', async () => {
  const name = randomUUID();
  const cache = SharedCache.open(name, { scope: 'machine', max: 1000 });
  const job = ({ SharedCache, name }) => {
    for (let round = 0; round < 100; round++) {
      const options = { scope: 'machine', max: round % 2 ? 50 : 900, reconfigure: true };
      const cache = SharedCache.open(name, options);
      for (let n = 0; n < 500; n++) cache.set(Math.random(), n);
    }
  };
  await Promise.all(range(2).map(() => fork(job, { name }).result));
  expect([...cache.keys()]).toHaveLength(50);
  cache.dispose();
});

it.each([
  [KeyvStore, (store, key) => store.set(key, 1), (store, key) => store.has(key)],
  [RateLimitStore, (store, key) => store.increment(key), (store, key) => store.get(key)],
])('is what an adapter always does (%#)', async (Store, write, read) => {
  const name = randomUUID();
  const old = new Store(name, { max: 100 });
  new Store(name, { max: 10 });
  for (const n of range(50)) await write(old, `${n}`);
  const found = await Promise.all(range(50).map((n) => read(old, `${n}`)));
  expect(found.filter(Boolean)).toHaveLength(10);
});
