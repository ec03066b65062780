import { checkFunction } from '../arguments.js';
import { Structure } from '../bridge/generated/constants.js';
import { attachmentOf } from '../objects/attached.js';
import type { Attachment, Handle } from '../objects/attachment.js';
import type { OpenOptions } from '../objects/object-class.js';
import type { Key } from './keys.js';
import { ABSENT, put, type SetOptions, Table, tableClass } from './table.js';

/** Names a {@link SortedSet} to another thread. */
export type SortedSetHandle<K extends Key = Key> = Handle<'SortedSet', K>;

/** Names a {@link SharedSet} to another thread. */
export type SharedSetHandle<K extends Key = Key> = Handle<'SharedSet', K>;

const sorted = tableClass('SortedSet', Structure.SortedList, ['maxBytes']);
const hashed = tableClass('SharedSet', Structure.HashTable, ['maxBytes']);

abstract class KeySet<Kind extends string, K extends Key> extends Table<Kind, K, K> {
  readonly #attachment: Attachment = attachmentOf(this);

  /** Adds the key, and returns whether it was new. Throws `ERR_OUT_OF_MEMORY` past `maxBytes`. */
  add(key: K): boolean {
    return put(this.#attachment, key, 0, ABSENT);
  }

  /** Yields the keys, as a `Set`'s `values` does. */
  values(): IterableIterator<K> {
    return this.keys();
  }

  /** Each of {@link keys} twice over, as on a `Set`. */
  *entries(): IterableIterator<[K, K]> {
    for (const key of this.keys()) yield [key, key];
  }

  /** Calls `visit` for each of {@link keys}. */
  forEach(visit: (value: K, key: K, set: this) => void, thisArg?: unknown): void {
    checkFunction('visit', visit);
    for (const key of this.keys()) visit.call(thisArg, key, key, this);
  }

  /** Iterates over the {@link keys}. */
  [Symbol.iterator](): IterableIterator<K> {
    return this.keys();
  }
}

/**
 * A lock-free set in ascending order: numbers, then bigints, then strings. It is a linked list, so
 * an operation takes time linear in its size unless the thread's keys ascend.
 *
 * @example
 * const ports = new SortedSet<number>();
 * for (const port of [443, 22, 80]) ports.add(port);
 * console.log(...ports); // prints 22 80 443
 */
export class SortedSet<K extends Key = Key> extends KeySet<'SortedSet', K> {
  constructor(options?: SetOptions) {
    super(sorted.create(options));
  }

  /** Attaches this thread to the set that `handle` names. */
  static from<K extends Key = Key>(handle: SortedSetHandle<K>): SortedSet<K> {
    return new SortedSet<K>(sorted.from(handle) as never);
  }

  /** Attaches to the process's sorted set of that name, creating it if need be, atomically. */
  static open<K extends Key = Key>(name: string, options?: SetOptions & OpenOptions): SortedSet<K> {
    return new SortedSet<K>(sorted.open(name, options) as never);
  }
}

/**
 * A lock-free hash set, in no particular order.
 *
 * @example
 * const seen = SharedSet.open<string>('seen');
 * console.log(seen.add('a1'), seen.add('a1')); // prints true false
 */
export class SharedSet<K extends Key = Key> extends KeySet<'SharedSet', K> {
  constructor(options?: SetOptions) {
    super(hashed.create(options));
  }

  /** Attaches this thread to the set that `handle` names. */
  static from<K extends Key = Key>(handle: SharedSetHandle<K>): SharedSet<K> {
    return new SharedSet<K>(hashed.from(handle) as never);
  }

  /** Attaches to the hash set of that name in its scope, creating it if need be, atomically. */
  static open<K extends Key = Key>(name: string, options?: SetOptions & OpenOptions): SharedSet<K> {
    return new SharedSet<K>(hashed.open(name, options) as never);
  }
}
