// The cache, in each scope. No case depends on being quick: an entry that must last is given an hour.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { SharedCache } from '../../dist/index.mjs';
import { seeded } from '../support/random.mjs';
import { scaled, spawn } from '../support/threads.mjs';
import { range } from './subjects.mjs';

export const caches = ['process', 'machine'].map((scope) => ({
  name: `SharedCache (${scope})`,
  scope,
  make: (options) => new SharedCache({ ...options, scope }),
}));

const HOUR = 3_600_000;
const never = () => new Promise(() => {});
const unwanted = () => assert.fail('It was loaded again');

/** Starts a load that ends when it is told to. */
function startLoad(cache, key, options) {
  const load = {};
  const wait = () => new Promise((resolve, reject) => Object.assign(load, { resolve, reject }));
  load.result = cache.fetch(key, wait, options);
  return load;
}

const storing = {
  'stores, replaces, lists and deletes'({ make }) {
    const long = 'k'.repeat(5000);
    const expected = new Map([
      ['a', { list: [1] }],
      [1, null],
      [1n, 'x'.repeat(100_000)],
      [long, 0],
    ]);
    const cache = make().set('a', 'old');
    for (const [key, value] of expected) cache.set(key, value);
    assert.deepEqual([new Map(cache), cache.size, cache.get('b')], [expected, 4, undefined]);
    assert.deepEqual(
      [cache.delete(long), cache.delete(long), cache.has(long)],
      [true, false, false],
    );
    cache.clear();
    assert.deepEqual([cache.size, [...cache.keys()]], [0, []]);
  },

  'holds max entries, among them the newest'({ make }) {
    for (const max of [1, 2, 33, 1000]) {
      const cache = make({ max });
      for (const n of range(3000)) {
        assert.equal(cache.set(n, n).set(n, -n).get(n), -n);
        assert.equal(cache.size, Math.min(n + 1, max));
      }
      assert.deepEqual([[...cache].length, cache.stats.evictions], [max, 3000 - max]);
    }
  },

  'finds room for any value that could fit, within maxBytes'({ make }) {
    const maxBytes = 2 ** 16;
    const cache = make({ maxBytes });
    const { below } = seeded(1);
    for (const n of range(scaled(10_000))) {
      const key = below(2000);
      const length = n % 500 === 499 ? maxBytes - 128 : below(2 ** below(15));
      assert.equal(cache.set(key, new Uint8Array(length)).peek(key)?.length, length);
      if (n % 100 !== 0) continue;
      assert.ok([...cache.values()].reduce((sum, { length }) => sum + 64 + length, 0) <= maxBytes);
    }
    for (const n of range(3000)) cache.set(`small ${n}`, n);
    assert.ok(cache.size > maxBytes / 64 / 2);
  },

  'evicts nothing for a value that it refuses'({ make }) {
    const cache = make({ maxBytes: 4096 }).set('key', 'old');
    const tooLarge = { code: 'ERR_VALUE_TOO_LARGE' };
    assert.throws(() => cache.set('key', new Uint8Array(4090)), tooLarge);
    assert.throws(() => cache.set('k'.repeat(5000), 1), tooLarge);
    assert.throws(() => cache.increment('k'.repeat(5000)), tooLarge);
    assert.throws(() => cache.set('key', () => {}), { name: 'DataCloneError' });
    assert.throws(() => cache.set('key', undefined), TypeError);
    assert.deepEqual([...cache], [['key', 'old']]);
  },

  'keeps what is read through a scan, but not what is only looked at'({ make }) {
    const cache = make({ max: 100 });
    for (const n of range(100)) cache.set(n, n);
    for (const _ of range(7)) {
      for (const n of range(20)) [cache.get(n), cache.peek(20 + n), cache.has(40 + n), ...cache];
    }
    for (const n of range(300)) cache.set(`scan ${n}`, n);
    assert.deepEqual(
      range(100).filter((n) => cache.has(n)),
      range(20),
    );
  },

  async 'counts hits, misses and evictions on all threads'({ make }) {
    const cache = make({ max: 2 }).set('a', 'x'.repeat(200_000));
    await spawn(({ shared }) => [shared.get('a'), shared.get('b')].length, { handle: cache.handle })
      .result;
    await cache.fetch('a', unwanted);
    await cache.fetch('b', () => 1);
    assert.deepEqual([cache.peek('c'), cache.has('c'), [...cache].length], [undefined, false, 2]);
    assert.deepEqual(cache.set('c', 1).stats, { hits: 2, misses: 2, evictions: 1 });
  },

  async 'uses a codec, which may itself use the cache'({ make }) {
    const codec = {
      encode: (text) => cache.increment('encoded', 1, { ttl: HOUR }) && Buffer.from(text),
      decode: (bytes) => cache.increment('decoded') && `${Buffer.from(bytes)}`,
    };
    const cache = make({ codec });
    for (const text of ['', 'short', 'long'.repeat(9999)])
      assert.equal(cache.set(1, text).get(1), text);
    assert.deepEqual([cache.getRemainingTTL(1), cache.get('decoded')], [Infinity, 3]);
    const plain = SharedCache.from(cache.handle);
    assert.throws(() => plain.get(1), { code: 'ERR_CODEC_REQUIRED' });
    await assert.rejects(plain.fetch(1, unwanted), { code: 'ERR_CODEC_REQUIRED' });
  },

  async 'refuses bad arguments'({ make }) {
    for (const options of [{ max: 0 }, { max: 1.5 }, { maxBytes: 0 }, { ttl: -1 }, { ttl: NaN }])
      assert.throws(() => make(options), RangeError);
    for (const options of [{ max: '1' }, { ttl: '1' }, { updateAgeOnGet: 1 }, { maxSize: 1 }])
      assert.throws(() => make(options), TypeError);
    const cache = make().set('text', '1');
    for (const method of ['get', 'peek', 'has', 'delete', 'set', 'increment', 'getRemainingTTL'])
      assert.throws(() => cache[method]({}, 1), TypeError);
    for (const method of ['set', 'increment']) {
      assert.throws(() => cache[method]('key', 1, 1000), TypeError);
      assert.throws(() => cache[method]('key', 1, { ttl: 2 ** 40 }), RangeError);
    }
    assert.throws(() => cache.increment('key', NaN), RangeError);
    assert.throws(() => cache.increment('text'), TypeError);
    await assert.rejects(cache.fetch('key'), TypeError);
    await assert.rejects(cache.fetch({}, unwanted), TypeError);
    await assert.rejects(cache.fetch('key', unwanted, { ttl: -1 }), RangeError);
    await assert.rejects(cache.fetch('key', unwanted, { signal: 1 }), TypeError);
    assert.deepEqual([...cache], [['text', '1']]);
  },

  async 'is found by name, and refuses every call once disposed'({ scope }) {
    const name = randomUUID();
    const cache = SharedCache.open(name, { scope, max: 5, ttl: HOUR });
    const other = SharedCache.open(name, { scope }).set('key', 1);
    assert.throws(() => SharedCache.open(name, { scope, max: 6 }), {
      code: 'ERR_OPTIONS_CONFLICT',
    });
    other.dispose();
    const disposed = { code: 'ERR_DISPOSED' };
    const methods = 'get peek has delete set getRemainingTTL clear trim increment'.split(' ');
    for (const method of methods) assert.throws(() => other[method]('key', 1), disposed);
    for (const getter of ['size', 'stats']) assert.throws(() => other[getter], disposed);
    await assert.rejects(other.fetch('key', unwanted), disposed);
    assert.deepEqual([cache.get('key'), cache.getRemainingTTL('key') <= HOUR], [1, true]);
    cache.dispose();
  },
};

const expiring = {
  async 'shows an expired entry in no way'({ make }) {
    const looks = [
      [(cache) => cache.get('key'), undefined],
      [(cache) => cache.peek('key'), undefined],
      [(cache) => cache.has('key'), false],
      [(cache) => cache.delete('key'), false],
      [(cache) => cache.getRemainingTTL('key'), 0],
      [(cache) => cache.increment('key'), 1],
      [(cache) => cache.fetch('key', () => 'new'), 'new'],
      [(cache) => cache.size, 1],
      [(cache) => [...cache.keys()], ['kept']],
      [(cache) => [...cache.values()], [0]],
    ];
    const filled = looks.map(() =>
      make({ ttl: 5, maxBytes: 4096, updateAgeOnGet: true })
        .set('key', 5)
        .set('kept', 0, { ttl: 0 }),
    );
    await sleep(20);
    for (const [n, [look, expected]] of looks.entries())
      assert.deepEqual(await look(filled[n]), expected, `${look}`);
  },

  'never gives a value after its time, nor loses it before'({ make }) {
    const cache = make();
    for (const ttl of [0.2, 1, 3, 10]) {
      const before = performance.now();
      cache.set('key', 1, { ttl });
      const after = performance.now();
      for (let asked = after; cache.get('key') === 1; asked = performance.now())
        assert.ok(asked < after + Math.ceil(ttl) + 0.1);
      assert.ok(performance.now() > before + ttl - 0.1);
    }
  },

  'gives each write its own time to live'({ make }) {
    const cache = make({ ttl: HOUR });
    const hours = (ttl) => Math.ceil(cache.set('key', 1, { ttl }).getRemainingTTL('key') / HOUR);
    assert.deepEqual([undefined, 5 * HOUR, 0, 2 * HOUR, Infinity].map(hours), [
      1,
      5,
      Infinity,
      2,
      Infinity,
    ]);
  },

  async 'renews an entry on get only if asked to, by its own time to live'({ make }) {
    for (const updateAgeOnGet of [false, true]) {
      const cache = make({ ttl: 9 * HOUR, updateAgeOnGet }).set('key', 1, { ttl: HOUR });
      await sleep(30);
      assert.deepEqual([cache.peek('key'), cache.has('key'), cache.increment('key')], [1, true, 2]);
      assert.ok(cache.getRemainingTTL('key') < HOUR - 20);
      const before = performance.now();
      cache.get('key');
      const age = HOUR - cache.getRemainingTTL('key');
      assert.equal(age >= 0 && age <= performance.now() - before + 1, updateAgeOnGet);
    }
  },

  async 'counts in a fixed window'({ make }) {
    const cache = make();
    assert.equal(cache.increment('long', 2, { ttl: HOUR }), 2);
    await sleep(30);
    assert.equal(cache.increment('long', -0.5, { ttl: 2 * HOUR }), 1.5);
    assert.ok(cache.getRemainingTTL('long') < HOUR - 20);
    // However often it is counted, the window ends.
    cache.increment('brief', 1, { ttl: 10 });
    while (cache.increment('brief', 1, { ttl: HOUR }) !== 1);
    assert.ok(cache.getRemainingTTL('brief') > HOUR / 2);
  },

  async 'reuses the room of expired entries that nobody reads'({ make }) {
    for (const limit of [{ max: 1000 }, { maxBytes: 64_000 }]) {
      const cache = make(limit);
      for (const n of range(1000)) cache.set(n, n, { ttl: 5 });
      await sleep(20);
      for (const n of range(1000)) cache.set(`new ${n}`, n);
      assert.deepEqual([cache.size, cache.stats.evictions], [1000, 0]);
    }
  },
};

const racing = {
  async 'shows no torn or recycled value while threads evict'({ make }) {
    const job = ({ shared, id, rounds }) => {
      for (let n = 0; n < rounds; n++) {
        const key = (n * (2 * id + 1)) % 16;
        const mark = 16 * ((n + id) % 7) + key;
        const ttl = n % 3;
        if (n % 2 === 0) shared.set(key, new Uint8Array(1 + mark * mark).fill(mark), { ttl });
        else shared.set(key ^ 1, Uint8Array.of(0));
        if (n % 61 === 0) shared.delete(key);
        const bytes = shared.get((key + 14) % 16) ?? Uint8Array.of(0);
        const [first] = bytes;
        const whole = Buffer.alloc(1 + first * first, first).equals(bytes);
        if (!whole || (first !== 0 && first % 16 !== (key + 14) % 16)) return 'damaged';
      }
      return 'whole';
    };
    for (const limit of [{ max: 5 }, { maxBytes: 2 ** 14 }]) {
      const cache = make({ ...limit, updateAgeOnGet: true });
      const data = { handle: cache.handle, rounds: scaled(10_000) };
      const results = await Promise.all(range(3).map((id) => spawn(job, { ...data, id }).result));
      assert.deepEqual(results, Array(3).fill('whole'));
      await sleep(10);
      assert.equal(cache.size, [...cache].length);
      assert.ok(cache.size <= (limit.max ?? 16));
      assert.equal(cache.set(0, new Uint8Array(2 ** 14 - 128)).has(0), true);
    }
  },

  async 'gives each count to one thread'({ make }) {
    const cache = make({ max: 1 });
    const count = scaled(10_000);
    const job = ({ shared, count }) =>
      Array.from({ length: count }, () => shared.increment('key', 1, { ttl: 3_600_000 }) - 1);
    const counts = await Promise.all(
      range(3).map(() => spawn(job, { handle: cache.handle, count }).result),
    );
    assert.deepEqual(
      counts.flat().sort((a, b) => a - b),
      range(3 * count),
    );
  },
};

const fetching = {
  async 'loads each key once among threads'({ make }) {
    const cache = make();
    const job = ({ shared }) => {
      const load = async (key) => {
        shared.increment('loads');
        await new Promise((resolve) => setTimeout(resolve, key % 20));
        return { key };
      };
      return Promise.all(Array.from({ length: 200 }, (_, n) => shared.fetch(n % 100, load)));
    };
    const results = await Promise.all(
      range(3).map(() => spawn(job, { handle: cache.handle }).result),
    );
    assert.deepEqual(results, Array(3).fill(range(200).map((n) => ({ key: n % 100 }))));
    assert.deepEqual([cache.get('loads'), cache.size], [100, 101]);
  },

  async 'keeps a load out of sight, and safe from eviction and clear'({ make }) {
    const cache = make({ max: 2 });
    const load = startLoad(cache, 'key', { ttl: HOUR });
    assert.deepEqual([cache.size, [...cache.keys()], cache.has('key')], [0, [], false]);
    for (const n of range(100)) cache.set(n, n);
    cache.clear();
    const waiter = cache.fetch('key', unwanted);
    load.resolve('value');
    assert.deepEqual([await load.result, await waiter], ['value', 'value']);
    assert.equal(Math.ceil(cache.getRemainingTTL('key') / HOUR), 1);
  },

  async 'hands a load on if it throws, or gives nothing that can be stored'({ make }) {
    const endings = [
      [(load) => load.reject(new RangeError()), 'RangeError'],
      [(load) => load.resolve(() => {}), 'DataCloneError'],
      [(load) => load.resolve(undefined), undefined],
    ];
    const cache = make();
    for (const [key, [end, outcome]] of endings.entries()) {
      const load = startLoad(cache, key);
      const waiters = range(3).map(() => cache.fetch(key, () => cache.increment('loads')));
      end(load);
      assert.equal(await load.result.catch(({ name }) => name), outcome);
      assert.deepEqual(await Promise.all(waiters), Array(3).fill(key + 1));
    }
  },

  async 'hands a load on if its thread is terminated'({ make }) {
    const cache = make();
    const job = ({ shared, say }) =>
      shared.fetch('key', () => {
        say();
        for (;;);
      });
    const loader = spawn(job, { handle: cache.handle });
    await loader.said;
    await assert.rejects(cache.fetch('key', unwanted, { timeout: 10 }), { code: 'ERR_TIMEOUT' });
    const waiter = cache.fetch('key', () => 'mine');
    await loader.terminate();
    assert.equal(await waiter, 'mine');
  },

  async 'hands a load on if it times out, and ignores its late result'({ make }) {
    const cache = make();
    const load = startLoad(cache, 'key', { timeout: 10 });
    const waiter = cache.fetch('key', () => 'second');
    await assert.rejects(load.result, { code: 'ERR_TIMEOUT' });
    assert.equal(await waiter, 'second');
    load.resolve('late');
    await sleep(1);
    assert.equal(cache.get('key'), 'second');
  },

  async 'reports the whole timeout, however many other loads end meanwhile'({ make }) {
    const cache = make();
    const load = startLoad(cache, 'key');
    const waiter = assert.rejects(cache.fetch('key', unwanted, { timeout: 60 }), /\b60 ms/);
    await sleep(10);
    await cache.fetch('other', () => 1);
    await waiter;
    load.resolve(1);
  },

  async 'lets a waiter or a loader be aborted'({ make }) {
    const cache = make();
    const [first, second] = [new AbortController(), new AbortController()];
    let given;
    const load = (...args) => {
      given = args;
      return never();
    };
    const loader = cache.fetch('key', load, { signal: first.signal });
    const quitter = cache.fetch('key', unwanted, { signal: second.signal });
    const stayer = cache.fetch('key', () => 'third');
    second.abort(new Error('second'));
    await assert.rejects(quitter, /second/);
    first.abort(new Error('first'));
    await assert.rejects(loader, /first/);
    assert.deepEqual([await stayer, given[0], given[1].signal.aborted], ['third', 'key', true]);
    await assert.rejects(cache.fetch('key', unwanted, { signal: first.signal }), /first/);
  },

  async 'rejects the fetches of a disposed attachment, and hands its load on'({ make }) {
    const cache = make();
    const other = SharedCache.from(cache.handle);
    const rejected = [other.fetch('key', never), other.fetch('key', unwanted)].map((fetch) =>
      assert.rejects(fetch, { code: 'ERR_DISPOSED' }),
    );
    const waiter = cache.fetch('key', () => 'mine', { timeout: 10_000 });
    other.dispose();
    assert.equal(await waiter, 'mine');
    await Promise.all(rejected);
  },

  async 'lets a load use the cache'({ make }) {
    const cache = make();
    const fibonacci = (n) =>
      cache.fetch(n, async () => (n < 2 ? n : (await fibonacci(n - 1)) + (await fibonacci(n - 2))));
    assert.equal(await fibonacci(50), 12_586_269_025);
    const itself = () => cache.fetch('key', unwanted, { timeout: 5 });
    await assert.rejects(cache.fetch('key', itself), { code: 'ERR_TIMEOUT' });
  },

  async 'finishes more loads at once than it has room for'({ make }) {
    const cache = make({ maxBytes: 256 });
    const keys = range(60).map((n) => n % 20);
    assert.deepEqual(
      await Promise.all(keys.map((key) => cache.fetch(key, () => sleep(1, key)))),
      keys,
    );
    assert.equal(cache.set('all', new Uint8Array(150)).has('all'), true);
  },
};

export const cacheCases = { ...storing, ...expiring, ...racing, ...fetching };
