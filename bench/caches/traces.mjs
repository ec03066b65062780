// Seeded sequences of keys, and how often a cache hits on them.
import { SharedCache } from 'dwcas';

function random() {
  let state = 0x2545f491;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

/** Keys below `keys`, of which the nth is drawn in proportion to n ** -skew. */
export function zipf({ keys, skew, length }) {
  let total = 0;
  const sums = Float64Array.from({ length: keys }, (_, n) => {
    total += (n + 1) ** -skew;
    return total;
  });
  const next = random();
  return Int32Array.from({ length }, () => {
    const wanted = next() * total;
    let low = 0;
    for (let high = keys - 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (sums[middle] < wanted) low = middle + 1;
      else high = middle;
    }
    return low;
  });
}

/** Replaces every fifth run of `run` keys by keys that are never seen again. */
export const withScans = (trace, run) =>
  trace.map((key, at) => (Math.floor(at / run) % 5 === 4 ? -at : key));

/** Makes other keys the popular ones after every `run`. */
export const withShifts = (trace, run) =>
  trace.map((key, at) => key + 2 ** 20 * Math.floor(at / run));

function hitRatio(cache, trace) {
  let hits = 0;
  for (const key of trace) {
    if (cache.get(key) === undefined) cache.set(key, true);
    else hits++;
  }
  return hits / trace.length;
}

/**
 * Each cache starts empty, holds `max` entries, and stores every key that it misses. The caller
 * supplies lru-cache's class, so that a test can use this without the benchmarks' packages.
 */
export function hitRatios(trace, max, LRUCache) {
  const cache = new SharedCache({ max });
  const ratios = { ours: hitRatio(cache, trace), lru: hitRatio(new LRUCache({ max }), trace) };
  cache.dispose();
  return ratios;
}
