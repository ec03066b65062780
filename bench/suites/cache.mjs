// Two processes that share a cache of small objects under string keys; and hit ratios.
import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LRUCache } from 'lru-cache';
import { hitRatios, withScans, withShifts, zipf } from '../caches/traces.mjs';
import { raceRows } from '../race.mjs';
import { startRedis } from '../redis.mjs';

/** A team of two processes, as `race` takes one. */
function startUsers(entrant) {
  const users = [0, 1].map((index) =>
    fork(new URL('../caches/user.mjs', import.meta.url), [JSON.stringify({ ...entrant, index })]),
  );
  const exits = users.map((user) => once(user, 'exit'));
  return {
    async run(count) {
      const start = performance.now();
      for (const user of users) user.send(count);
      const replies = Promise.all(users.map((user) => once(user, 'message')));
      if (!(await Promise.race([replies, ...exits.map((exit) => exit.then(() => false))])))
        throw new Error(`${entrant.name} has failed`);
      return { seconds: (performance.now() - start) / 1000 };
    },
    stop() {
      for (const user of users) user.disconnect();
      return Promise.all(exits);
    },
  };
}

const ours = { name: 'dwcas SharedCache', evicts: true };

// lmdb and Redis overwrite their 100,000 keys, and so are spared the work of evicting.
const forms = [
  { ...ours, form: '100,000 keys' },
  { ...ours, form: 'with a ttl', ttl: 3_600_000 },
  { ...ours, form: '1,000,000 keys', size: 1_000_000 },
  { name: 'lmdb', form: 'shared structures', actions: ['get'] },
  { name: 'lmdb', form: 'transactions of 1,000', actions: ['set', 'increment'] },
  { name: 'lmdb', form: 'transactions of 10,000', batch: 10_000, actions: ['set', 'increment'] },
  { name: 'lmdb', form: 'queued batches of 10,000', batch: 10_000, queued: true, actions: ['set'] },
  { name: 'Redis', form: 'pipelines of 100', batch: 100, db: 0 },
  { name: 'Redis', form: 'pipelines of 1,000', db: 1 },
  { name: 'lru-cache', form: 'one in each process', evicts: true, unshared: true },
];

function speed(title, action) {
  async function measure(settings) {
    const chosen = forms.filter(
      ({ name, form, actions = [action] }) =>
        actions.includes(action) && settings.only.test(`${name}: ${form}`),
    );
    const redis = chosen.some(({ name }) => name === 'Redis') ? await startRedis() : undefined;
    const folder = mkdtempSync(join(tmpdir(), 'dwcas-bench-'));
    const entrants = chosen.map((form) => {
      const member = {
        size: 100_000,
        ...form,
        action,
        folder,
        path: redis?.path,
        id: randomUUID(),
      };
      return {
        ...form,
        start: () => startUsers(member),
        score: ({ count, seconds }) => (2 * count) / seconds / 1e6,
      };
    });
    try {
      // Runs are longer than usual, so that each holds several of the largest batches.
      const seconds = Math.min(3 * settings.seconds, 5);
      return await raceRows(undefined, entrants, { ...settings, seconds });
    } finally {
      await redis?.stop();
      rmSync(folder, { recursive: true, force: true });
    }
  }
  const baselines = ['lmdb', 'Redis', 'lru-cache'];
  return { title: `cache: ${title}`, unit: 'million a second', baselines, measure };
}

const TRACE = { keys: 100_000, length: 1_000_000 };

const mixes = [
  ...[0.6, 0.8, 1, 1.2].map((skew) => [`Zipf ${skew}`, () => zipf({ ...TRACE, skew })]),
  ...[0.8, 1].map((skew) => [
    `Zipf ${skew} with scans`,
    (max) => withScans(zipf({ ...TRACE, skew }), 2 * max),
  ]),
  ['Zipf 1 with shifts', () => withShifts(zipf({ ...TRACE, skew: 1 }), 100_000)],
];

function measureHits({ only, progress }) {
  return mixes.flatMap(([name, make], done) => {
    progress(done / mixes.length);
    return [100, 1000, 10_000].flatMap((max) => {
      const form = `${max.toLocaleString('en-US')} entries`;
      if (!only.test(`${name}: ${form}`)) return [];
      const { ours, lru } = hitRatios(make(max), max, LRUCache);
      return { name, form, value: 100 * ours, peer: 100 * lru, ratio: ours / lru };
    });
  });
}

export const tables = [
  speed('get', 'get'),
  speed('set, evicting', 'set'),
  speed('increment', 'increment'),
  { title: 'cache: hit ratio', unit: '% hits', peer: 'lru-cache', measure: measureHits },
];
