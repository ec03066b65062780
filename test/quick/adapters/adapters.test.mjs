import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import keyvTestSuite, { keyvIteratorTests } from '@keyv/test-suite';
import express from 'express';
import { rateLimit } from 'express-rate-limit';
import Keyv from 'keyv';
import Keyv6 from 'keyv6';
import * as vitest from 'vitest';
import * as limits from '../../../dist/adapters/express-rate-limit.mjs';
import * as keyvs from '../../../dist/adapters/keyv.mjs';
import { range } from '../../conformance/subjects.mjs';
import { send } from '../../support/http.mjs';
import { runProcess } from '../../support/threads.mjs';

const { describe, expect, it, onTestFinished, vi } = vitest;
const { KeyvStore } = keyvs;
const { RateLimitStore } = limits;
const require = createRequire(import.meta.url);
const HOUR = 3_600_000;

it('gives import and require the same one class from each subpath', () => {
  expect([{ ...keyvs }, { ...limits }]).toEqual([{ KeyvStore }, { RateLimitStore }]);
  expect({ ...require('dwcas/keyv') }).toEqual({ KeyvStore });
  expect({ ...require('dwcas/express-rate-limit') }).toEqual({ RateLimitStore });
});

it.each([KeyvStore, RateLimitStore])('wants a name and known options: %o', (Store) => {
  expect(() => new Store()).toThrow(TypeError);
  expect(() => new Store({ max: 1 })).toThrow(TypeError);
  expect(() => new Store('')).toThrow(RangeError);
  expect(() => new Store('name', { ttl: 1 })).toThrow(/ttl/);
  expect(() => new Store('name', { max: 0 })).toThrow(RangeError);
});

describe("Keyv's own suite", () => {
  const name = randomUUID();
  keyvTestSuite(vitest, Keyv, () => new KeyvStore(name));
  keyvIteratorTests(vitest, Keyv, () => new KeyvStore(name));
});

describe.each([
  ['Keyv 5', Keyv, {}],
  ['Keyv 5 without key prefixes', Keyv, { useKeyPrefix: false }],
  ['Keyv 6', Keyv6, {}],
])('%s', (_, Class, options) => {
  const open = (name, namespace) =>
    new Class({ store: new KeyvStore(name), namespace, ...options });

  it('keeps namespaces apart, even when one starts with another', async () => {
    const name = randomUUID();
    const [short, long, same] = ['a', 'a:b', 'a'].map((namespace) => open(name, namespace));
    await short.set('b:key', { n: 1 });
    await long.set('key', 2);
    const entries = [];
    for await (const entry of same.iterator()) entries.push(entry);
    expect(entries).toEqual([['b:key', { n: 1 }]]);
    await same.clear();
    expect([await short.has('b:key'), await long.get('key')]).toEqual([false, 2]);
  });

  it('stores, expires and deletes many at once', async () => {
    const keyv = open(randomUUID(), 'space');
    await keyv.setMany([
      { key: 'brief', value: 1, ttl: 5 },
      { key: 'long', value: 2, ttl: 2 ** 50 },
      { key: 'endless', value: 3 },
    ]);
    await sleep(20);
    const keys = ['brief', 'long', 'endless'];
    expect(await keyv.hasMany(keys)).toEqual([false, true, true]);
    await keyv.deleteMany(['long']);
    expect(await keyv.getMany(keys)).toEqual([undefined, undefined, 3]);
  });
});

it('shares Keyv entries with another process, until the last store disconnects', async () => {
  const name = randomUUID();
  const keyv = new Keyv(new KeyvStore(name));
  await keyv.set('question', 6);
  const job = async ({ require, name, keyvPath }) => {
    const keyv = new (require(keyvPath).Keyv)(new (require('dwcas/keyv').KeyvStore)(name));
    return keyv.set('answer', 7 * (await keyv.get('question')));
  };
  await runProcess(job, { data: { name, keyvPath: require.resolve('keyv') } });
  expect(await keyv.get('answer')).toBe(42);
  await keyv.disconnect();
  expect(await new Keyv(new KeyvStore(name)).get('answer')).toBeUndefined();
});

describe('RateLimitStore', () => {
  function open(windowMs, name = randomUUID(), options = undefined) {
    const store = new RateLimitStore(name, options);
    store.init({ windowMs });
    onTestFinished(() => store.shutdown());
    return store;
  }
  const countOf = async (store, key) => (await store.get(key))?.totalHits;

  it('counts, takes back and resets', async () => {
    const store = open(HOUR);
    const before = Date.now();
    await store.increment('a');
    const { totalHits, resetTime } = await store.increment('a');
    expect(totalHits).toBe(2);
    expect(Math.abs(resetTime - before - HOUR)).toBeLessThan(60_000);
    for (const key of ['a', 'a', 'a', 'absent']) await store.decrement(key);
    expect([await countOf(store, 'a'), await countOf(store, 'absent')]).toEqual([0, undefined]);
    expect((await store.increment(undefined)).totalHits).toBe(1);
    await store.resetKey('a');
    expect([await countOf(store, 'a'), await countOf(store, undefined)]).toEqual([undefined, 1]);
    await store.resetAll();
    expect(await countOf(store, undefined)).toBeUndefined();
  });

  it.each([0, 10])('starts again after a window of %i ms', async (windowMs) => {
    const store = open(windowMs);
    await store.increment('a');
    await sleep(30);
    await store.decrement('a');
    expect((await store.increment('a')).totalHits).toBe(1);
  });

  it('shares nothing with another name, or with a KeyvStore of its own name', async () => {
    const name = randomUUID();
    const keyv = new KeyvStore(name);
    const [store, same, other] = [open(HOUR, name), open(HOUR, name), open(HOUR)];
    await store.increment('a');
    expect([await countOf(same, 'a'), await countOf(other, 'a')]).toEqual([1, undefined]);
    await keyv.set('a', 'kept');
    await store.resetAll();
    expect(await keyv.get('a')).toBe('kept');
  });

  it('keeps the count of a busy client through a flood of new ones', async () => {
    const store = open(HOUR, randomUUID(), { max: 100 });
    for (const n of range(5000)) {
      if (n % 25 === 0) await store.increment('busy');
      await store.increment(`client ${n}`);
    }
    expect([await countOf(store, 'busy'), store.evictions]).toEqual([200, 4901]);
  });

  it('serves two limiters on one request, and skips what they say to', async () => {
    const complaints = vi.spyOn(console, 'error');
    const limiter = (options) => rateLimit({ store: open(HOUR), windowMs: HOUR, ...options });
    const server = express()
      .use(limiter({ limit: 1, skipSuccessfulRequests: true }), limiter({ limit: 3 }))
      .get('/', (_, response) => response.end())
      .listen(0, '127.0.0.1');
    onTestFinished(() => server.close().closeAllConnections());
    await once(server, 'listening');
    const statuses = [];
    for (const _ of range(4))
      statuses.push((await send(`http://127.0.0.1:${server.address().port}`)).status);
    expect([statuses, complaints.mock.calls]).toEqual([[200, 200, 200, 429], []]);
  });

  it('admits exactly 1,000 requests to a cluster of four processes', async () => {
    const args = ['test/quick/adapters/limited-server.mjs', randomUUID(), 4, 1000];
    const server = spawn(process.execPath, args, { stdio: ['pipe', 'pipe', 'inherit'] });
    onTestFinished(() => once(server.stdin.end() && server, 'exit'));
    const port = Number(`${await once(server.stdout, 'data')}`);
    const admitted = [];
    let refused = 0;
    const client = async () => {
      for (const _ of range(40)) {
        const { status, body } = await send(`http://127.0.0.1:${port}`);
        if (status === 429) refused++;
        else admitted.push(JSON.parse(body));
      }
    };
    await Promise.all(range(32).map(client));
    const counts = admitted.map(([, used]) => used - 1).sort((a, b) => a - b);
    expect([counts, refused]).toEqual([range(1000), 280]);
    expect(new Set(admitted.map(([pid]) => pid)).size).toBe(4);
  });
});
