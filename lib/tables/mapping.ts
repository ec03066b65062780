import { checkFunction } from '../arguments.js';
import type { Key } from './keys.js';
import { Table } from './table.js';

/** What maps and caches have in common: a walk over their values. */
export abstract class Mapping<Kind extends string, K extends Key, V> extends Table<
  Kind,
  K,
  [K, V]
> {
  /** Calls `visit` for each of {@link entries}. */
  forEach(visit: (value: V, key: K, map: this) => void, thisArg?: unknown): void {
    checkFunction('visit', visit);
    for (const [key, value] of this.entries()) visit.call(thisArg, value, key, this);
  }

  /** Yields each key at most once, with a value that it had during the walk. */
  *entries(): IterableIterator<[K, V]> {
    for (const key of this.keys()) {
      const value = this.quietGet(key);
      if (value !== undefined) yield [key, value];
    }
  }

  /** The values of {@link entries}. */
  *values(): IterableIterator<V> {
    for (const [, value] of this.entries()) yield value;
  }

  /** Iterates over the `[key, value]` pairs of {@link entries}. */
  [Symbol.iterator](): IterableIterator<[K, V]> {
    return this.entries();
  }

  /** @internal The key's value, read so as to change nothing. */
  protected abstract quietGet(key: K): V | undefined;
}
