import { checkFinite, checkFunction, checkOptions, wrongType } from '../arguments.js';
import { Status } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';
import { attachmentOf } from '../objects/attached.js';
import type { Attachment, Handle } from '../objects/attachment.js';
import type { OpenOptions } from '../objects/object-class.js';
import { type Key, loadKey } from '../tables/keys.js';
import { lookUpCached } from '../tables/lookup.js';
import { Mapping } from '../tables/mapping.js';
import { writeFailure } from '../tables/table.js';
import type { AttachOptions, Codec } from '../values/codec.js';
import { load, stage } from '../values/pack.js';
import { readWaitOptions, type WaitOptions } from '../waiting/options.js';
import { fetchMissing } from './fetch.js';
import { caches, checkTtl, readTtl, type SharedCacheOptions, type TtlOptions } from './options.js';
import { Purger } from './purger.js';

const { native, result } = bridge;

/** What a {@link SharedCache} has done, on all threads together. */
export interface CacheStats {
  /** Calls of `get` and `fetch` that found a value. */
  readonly hits: number;
  /** Calls of `get` and `fetch` that found no value. */
  readonly misses: number;
  /** Entries that were removed to make room before they had expired. */
  readonly evictions: number;
}

/** Names a {@link SharedCache} to another thread. */
export type SharedCacheHandle<K extends Key = Key, V = unknown> = Handle<'SharedCache', [K, V]>;

/**
 * A lock-free map that evicts its least used entries instead of filling up, and whose entries can expire.
 *
 * @example
 * const users = SharedCache.open<number, string>('users', { max: 10_000, ttl: 60_000 });
 * const name = await users.fetch(7, async (id) => `user ${id}`);
 * console.log(name, users.has(7)); // prints user 7 true
 */
export class SharedCache<K extends Key = Key, V = unknown> extends Mapping<'SharedCache', K, V> {
  readonly #attachment: Attachment = attachmentOf(this);
  readonly #codec = this.#attachment.codec as Codec<V> | undefined;
  readonly #limit: number = this.#attachment.valueLimit;
  #purger: Purger | undefined;

  constructor(options?: SharedCacheOptions<V>) {
    super(caches.create(options));
  }

  /** Attaches this thread to the cache that `handle` names. */
  static from<K extends Key = Key, V = unknown>(
    handle: SharedCacheHandle<K, V>,
    options?: AttachOptions<V>,
  ): SharedCache<K, V> {
    return new SharedCache<K, V>(caches.from(handle, options) as never);
  }

  /** Attaches to the cache of that name in its scope, creating it if need be, atomically. */
  static open<K extends Key = Key, V = unknown>(
    name: string,
    options?: SharedCacheOptions<V> & OpenOptions,
  ): SharedCache<K, V> {
    return new SharedCache<K, V>(caches.open(name, options) as never);
  }

  /** A copy of the key's value, or undefined if it has none or that has expired. */
  get(key: K): V | undefined {
    return lookUpCached(this.#attachment, key, false) as V | undefined;
  }

  /** A copy of the key's value, without counting as a use of the entry or in the stats. */
  peek(key: K): V | undefined {
    return lookUpCached(this.#attachment, key, true) as V | undefined;
  }

  /** Stores a copy of `value`, evicting as many entries as that takes. */
  set(key: K, value: V, options?: TtlOptions): this {
    const ttl = readTtl(options);
    const staged = stage(value, this.#codec, this.#limit);
    const status = native.cacheSet(this.#attachment.slot, loadKey(key), load(staged), ttl);
    if (status !== Status.Ok) throw writeFailure(this.#attachment, status);
    if (result.cacheSet.expires) this.#startPurging();
    return this;
  }

  /**
   * Atomically adds `by` to the key's number, or to 0 if it has none, and returns the sum. The `ttl`
   * applies only if this creates the entry, which makes a rate limit with a fixed window. The number
   * is stored as it is, whatever the codec.
   */
  increment(key: K, by = 1, options?: TtlOptions): number {
    checkFinite('by', by);
    const ttl = readTtl(options);
    const status = native.cacheAdd(this.#attachment.slot, loadKey(key), by, ttl);
    if (status === Status.Ok) {
      const { sum } = result.cacheAdd;
      if (result.cacheAdd.expires) this.#startPurging();
      return sum;
    }
    if (status !== Status.NotANumber) throw writeFailure(this.#attachment, status);
    throw wrongType("The key's value", 'a number', this.peek(key));
  }

  /**
   * The key's value, which on a miss comes from `load`. One caller among all threads and processes
   * runs that, and the rest wait. If it throws, gives up or dies, one of them takes over. A result of
   * undefined is not stored.
   */
  async fetch<R extends V | undefined>(
    key: K,
    load: (key: K, options: { signal: AbortSignal | undefined }) => R | PromiseLike<R>,
    options?: TtlOptions & WaitOptions,
  ): Promise<V | R> {
    checkFunction('load', load);
    const { ttl, timeout, signal } = checkOptions(options, ['ttl', 'timeout', 'signal']);
    const lasting = ttl === undefined ? undefined : { ttl: checkTtl(ttl) };
    const limits = readWaitOptions(options && { timeout, signal });
    const cached = this.get(key);
    if (cached !== undefined) return cached;
    const steps = {
      peek: () => this.peek(key),
      load: () => load(key, { signal: limits.signal }),
      store: (value: V) => this.set(key, value, lasting),
    };
    return (await fetchMissing<V>(this.#attachment, key, steps, limits)) as V | R;
  }

  /** The milliseconds until the key's entry expires: `Infinity` if it never does, and 0 if there is none. */
  getRemainingTTL(key: K): number {
    const longKey = loadKey(key);
    native.timeLeft(this.#attachment.liveSlot, longKey);
    return result.timeLeft.milliseconds;
  }

  /** Yields no key twice, and every key that is there and unexpired from the start to the end. */
  override *keys(): IterableIterator<K> {
    for (const key of super.keys()) if (this.has(key)) yield key;
  }

  /** The counts since the cache was created. */
  get stats(): CacheStats {
    native.cacheStats(this.#attachment.liveSlot);
    const { hits, misses, evictions } = result.cacheStats;
    return { hits, misses, evictions };
  }

  /** @internal */
  protected quietGet(key: K): V | undefined {
    return this.peek(key);
  }

  #startPurging(): void {
    this.#purger ??= new Purger(this.#attachment);
    this.#purger.start();
  }
}
