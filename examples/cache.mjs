// Workers share a cache, so that what one has computed the others look up. When it is full, they
// evict a few entries: a hash map's first keys are as good as random ones.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { isMainThread, Worker } from 'node:worker_threads';
import { SharedMap } from 'dwcas';

const cache = SharedMap.open('cache', { maxBytes: 100_000 });
const counts = SharedMap.open('counts');

const compute = (key) => ({ key, digest: createHash('sha256').update(key).digest('hex') });
const count = (name) => counts.update(name, (times = 0) => times + 1);

function evict(entries) {
  let left = entries;
  for (const key of cache.keys()) if (cache.delete(key) && --left === 0) return;
}

function cached(key) {
  const known = cache.get(key);
  count(known === undefined ? 'misses' : 'hits');
  if (known !== undefined) return known;
  const value = compute(key);
  try {
    cache.setIfAbsent(key, value);
  } catch (error) {
    if (error.code !== 'ERR_OUT_OF_MEMORY') throw error;
    count('evictions');
    evict(16);
  }
  return value;
}

if (isMainThread) {
  const workers = Array.from({ length: 4 }, () => new Worker(new URL(import.meta.url)));
  await Promise.all(workers.map((worker) => once(worker, 'exit')));
  console.log(JSON.stringify(Object.fromEntries(counts)));
} else {
  for (let request = 0; request < 5000; request++) {
    const key = `page ${(request * request) % 1201}`;
    if (cached(key).key !== key) throw new Error(`The cache confused ${key}`);
  }
}
