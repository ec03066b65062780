// The cache behind an adapter.
import { checkOptions, outOfRange, wrongType } from '../arguments.js';
import { Limit } from '../bridge/generated/constants.js';
import { SharedCache } from '../cache/cache.js';
import type { SharedCacheOptions } from '../cache/options.js';

/** A store's options are a cache's, except that `scope` is `'machine'` by default. The latest store's apply. */
export type StoreOptions = Pick<
  SharedCacheOptions<unknown>,
  'max' | 'maxBytes' | 'scope' | 'directory'
>;

/**
 * @internal Opens the cache of that name, which is apart from other adapters' caches of the same name.
 * The name has no default, since unrelated programs would then share one cache.
 */
export function openStore<V>(
  adapter: string,
  name: string,
  options: StoreOptions | undefined,
): SharedCache<string, V> {
  if (typeof name !== 'string') throw wrongType('name', 'a string', name);
  if (name === '') throw outOfRange('name', 'at least 1 character long', name);
  checkOptions(options, ['max', 'maxBytes', 'scope', 'directory']);
  const { max, maxBytes, scope = 'machine', directory } = options ?? {};
  return SharedCache.open(`${adapter}:${name}`, {
    max,
    maxBytes,
    scope,
    directory,
    reconfigure: true,
  });
}

/** @internal Clamps a time to live to a cache's range. It avoids 0, which a cache takes as for ever. */
export function nearestTtl(milliseconds: number): number {
  return Math.min(Math.max(milliseconds, 1), Limit.Ttl);
}
