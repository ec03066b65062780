// What the conformance cases cannot show of SharedCache: processes, memory and hit ratios.
import { LRUCache } from 'lru-cache';
import { describe, expect, it, onTestFinished } from 'vitest';
import { hitRatios, withScans, zipf } from '../../../bench/caches/traces.mjs';
import { SharedCache } from '../../../dist/index.mjs';
import { range } from '../../conformance/subjects.mjs';
import { fork } from '../../support/processes.mjs';
import { runProcess, scaled } from '../../support/threads.mjs';

describe('between processes', () => {
  function share(options) {
    const cache = new SharedCache({ ...options, scope: 'machine' });
    onTestFinished(() => cache.dispose());
    return cache;
  }

  // The job starts once all four processes are running.
  function inFour({ handle }, job) {
    const together = `async ({ SharedCache, handle }) => {
      const cache = SharedCache.from(handle);
      cache.increment('ready');
      while (cache.get('ready') < 4) await new Promise((resolve) => setTimeout(resolve, 1));
      return (${job})(cache);
    }`;
    return Promise.all(range(4).map(() => runProcess(together, { data: { handle } })));
  }

  it('loses no increment', async () => {
    const cache = share({ ttl: 3_600_000 });
    await inFour(cache, (cache) => {
      for (let n = 0; n < 100_000; n++) cache.increment(n % 4);
      return 'done';
    });
    expect(range(4).map((key) => cache.get(key))).toEqual(Array(4).fill(100_000));
  });

  it('loads each key once', async () => {
    const cache = share();
    const results = await inFour(cache, (cache) => {
      const load = () => new Promise((resolve) => setTimeout(resolve, 5, cache.increment('loads')));
      return Promise.all(Array.from({ length: 200 }, (_, key) => cache.fetch(key, load)));
    });
    expect([new Set(results).size, cache.get('loads')]).toEqual([1, 200]);
  });

  it('has one clock', async () => {
    const cache = share().set('brief', 1, { ttl: 1 }).set('long', 1, { ttl: 3_600_000 });
    const before = cache.getRemainingTTL('long');
    const job = ({ SharedCache, handle }) =>
      ['brief', 'long'].map((key) => SharedCache.from(handle).getRemainingTTL(key));
    const printed = await runProcess(job, { data: { handle: cache.handle } });
    const [brief, long] = printed.split(',').map(Number);
    expect([brief, long < before, long > cache.getRemainingTTL('long')]).toEqual([0, true, true]);
  });

  it.each(['SIGKILL', 'SIGTERM'])('hands a load on after %s', async (signal) => {
    const cache = share();
    const loadForEver = ({ shared, say }) =>
      shared.fetch('key', () => new Promise(() => say(setInterval(() => {}, 1000) && 'loading')));
    const loader = fork(loadForEver, { handle: cache.handle });
    expect(await loader.said).toBe('loading');
    const fetch = (options) => cache.fetch('key', () => cache.increment('loads'), options);
    await expect(fetch({ timeout: 20 })).rejects.toMatchObject({ code: 'ERR_TIMEOUT' });
    const waiters = range(3).map(() => fetch());
    await loader.terminate(signal);
    expect(await Promise.all(waiters)).toEqual([1, 1, 1]);
  });
});

describe.each(['process', 'machine'])('with scope %s', (scope) => {
  // V8's young generation would otherwise grow by more than the cache may.
  const flags = ['--expose-gc', '--max-semi-space-size=1'];
  const run = async (job, data) =>
    Number(await runProcess(job, { data: { scope, ...data }, flags }));

  // DWCAS_TEST_SCALE=10 makes it ten million.
  it('takes a million writes of mixed sizes in flat memory', async () => {
    const job = ({ SharedCache, growth, scope, count }) => {
      const cache = new SharedCache({ scope, maxBytes: 2 ** 23 });
      const values = Array.from(
        { length: 1009 },
        (_, n) => new Uint8Array((n * 7919) % 2 ** (n % 15)),
      );
      const write = (from, to) => {
        for (let n = from; n < to; n++)
          cache.set(`key ${n}`, values[n % 1009], { ttl: 5 * (n % 3) });
        return cache;
      };
      write(0, 300_000);
      return growth(() => write(300_000, 300_000 + count));
    };
    expect(await run(job, { count: scaled(1_000_000) })).toBeLessThan(16);
  });

  it('frees the room of expired entries while nobody uses it', async () => {
    const job = async ({ SharedCache, growth, scope }) => {
      const cache = new SharedCache({ scope, maxBytes: 2 ** 28, ttl: 500 });
      const value = new Uint8Array(2 ** 15);
      for (let n = 0; n < 1000; n++) cache.set(n, value);
      await new Promise((resolve) => setTimeout(resolve, 1100));
      // This is a single write, so the little that writes purge cannot have made its room.
      const large = new Uint8Array(2 ** 24).fill(1);
      return growth(() => [cache.set('large', large), large]);
    };
    expect(await run(job)).toBeLessThan(8);
  });

  it('does not keep a process alive for entries to expire', async () => {
    const job = ({ SharedCache, scope }) =>
      new SharedCache({ scope, ttl: 3_600_000 }).set(1, 1).size;
    expect(await run(job)).toBe(1);
  });
});

it.each([0.6, 0.9, 1.2])('hits more often than LRU on Zipf %f, also with scans', (skew) => {
  const trace = zipf({ keys: 20_000, skew, length: 100_000 });
  for (const max of [100, 2000]) {
    for (const keys of [trace, withScans(trace, 2 * max)]) {
      const { ours, lru } = hitRatios(keys, max, LRUCache);
      expect(ours).toBeGreaterThan(lru);
    }
  }
});
