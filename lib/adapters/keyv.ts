import type { SharedCache } from '../cache/cache.js';
import { nearestTtl, openStore, type StoreOptions } from './store.js';

export type { StoreOptions };

// The length comes first so that no prefix starts another, or `clear` would reach other namespaces.
const prefixOf = (namespace = ''): string => `${namespace.length}:${namespace}`;

/**
 * A store for Keyv 5 and 6, shared by the processes that give the same name.
 *
 * @example
 * import { KeyvStore } from 'dwcas/keyv';
 * import Keyv from 'keyv';
 *
 * const keyv = new Keyv({ store: new KeyvStore('shop', { max: 10_000 }) });
 * console.log(await keyv.set('open', true)); // prints true
 */
export class KeyvStore {
  /** The namespace of the keys. Keyv sets it, so each Keyv needs a store of its own. */
  namespace: string | undefined = undefined;
  /** For Keyv 5, which iterates only over stores that claim a dialect on its list. */
  readonly opts: Record<string, unknown> = { dialect: 'redis', url: '' };
  readonly #cache: SharedCache<string>;

  constructor(name: string, options?: StoreOptions) {
    this.#cache = openStore('keyv', name, options);
  }

  /** The key's value, unless it has expired or been evicted. */
  async get<Value>(key: string): Promise<Value | undefined> {
    return this.#cache.get(this.#scoped(key)) as Value | undefined;
  }

  /** Stores the value for `ttl` milliseconds or, without that, until it is evicted. */
  async set(key: string, value: unknown, ttl?: number): Promise<boolean> {
    this.#cache.set(this.#scoped(key), value, ttl ? { ttl: nearestTtl(ttl) } : undefined);
    return true;
  }

  /** Whether the key has a value. */
  async has(key: string): Promise<boolean> {
    return this.#cache.has(this.#scoped(key));
  }

  /** Removes the key, and tells whether it had a value. */
  async delete(key: string): Promise<boolean> {
    return this.#cache.delete(this.#scoped(key));
  }

  /** Removes the keys of this namespace. */
  async clear(): Promise<void> {
    const prefix = prefixOf(this.namespace);
    for (const key of this.#cache.keys()) if (key.startsWith(prefix)) this.#cache.delete(key);
  }

  /** The entries of this namespace. */
  async *iterator<Value>(): AsyncGenerator<[string, Awaited<Value>], void> {
    const prefix = prefixOf(this.namespace);
    for (const key of this.#cache.keys()) {
      const value = key.startsWith(prefix) ? this.#cache.peek(key) : undefined;
      if (value !== undefined) yield [key.slice(prefix.length), value as Awaited<Value>];
    }
  }

  /** Detaches this store. The entries remain while any other store of this name is open. */
  async disconnect(): Promise<void> {
    this.#cache.dispose();
  }

  /** Does nothing. Keyv calls it to listen for errors, but here a call that fails rejects. */
  on(_event: string, _listener: (...values: never[]) => void): this {
    return this;
  }

  #scoped(key: string): string {
    return prefixOf(this.namespace) + key;
  }
}
