import { checkFinite, checkFunction, wrongType } from '../arguments.js';
import { Status, Structure } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';
import { attachmentOf } from '../objects/attached.js';
import type { Attachment, Handle } from '../objects/attachment.js';
import type { OpenOptions } from '../objects/object-class.js';
import type { AttachOptions, Codec } from '../values/codec.js';
import { type Staged, stage } from '../values/pack.js';
import { type Key, loadKey } from './keys.js';
import { lookUp } from './lookup.js';
import { Mapping } from './mapping.js';
import { ABSENT, put, type SetOptions, tableClass, type Version, writeFailure } from './table.js';

const { native, result } = bridge;

/** Options of a {@link SharedMap}. */
export interface SharedMapOptions<V> extends SetOptions, AttachOptions<V> {}

/** Names a {@link SharedMap} to another thread. */
export type SharedMapHandle<K extends Key = Key, V = unknown> = Handle<'SharedMap', [K, V]>;

const objects = tableClass('SharedMap', Structure.HashTable, ['maxBytes', 'codec']);

/**
 * A lock-free hash map that any thread can use. Values are copied in and out.
 *
 * @example
 * const visits = SharedMap.open<string, number>('visits');
 * visits.increment('/home');
 * console.log(visits.get('/home')); // prints 1
 */
export class SharedMap<K extends Key = Key, V = unknown> extends Mapping<'SharedMap', K, V> {
  readonly #attachment: Attachment = attachmentOf(this);
  readonly #codec = this.#attachment.codec as Codec<V> | undefined;
  readonly #limit: number = this.#attachment.valueLimit;

  constructor(options?: SharedMapOptions<V>) {
    super(objects.create(options));
  }

  /** Attaches this thread to the map that `handle` names. */
  static from<K extends Key = Key, V = unknown>(
    handle: SharedMapHandle<K, V>,
    options?: AttachOptions<V>,
  ): SharedMap<K, V> {
    return new SharedMap<K, V>(objects.from(handle, options) as never);
  }

  /** Attaches to the map of that name in its scope, creating it if need be, atomically. */
  static open<K extends Key = Key, V = unknown>(
    name: string,
    options?: SharedMapOptions<V> & OpenOptions,
  ): SharedMap<K, V> {
    return new SharedMap<K, V>(objects.open(name, options) as never);
  }

  /** A copy of the key's value, or undefined if it has none. */
  get(key: K): V | undefined {
    return this.#lookUp(key);
  }

  /** Stores a copy of `value`. Past `maxBytes` it throws `ERR_OUT_OF_MEMORY` and changes nothing. */
  set(key: K, value: V): this {
    put(this.#attachment, key, this.#stage(value), undefined);
    return this;
  }

  /** Stores a copy of `value` if the key has none, atomically. Returns whether it stored. */
  setIfAbsent(key: K, value: V): boolean {
    return put(this.#attachment, key, this.#stage(value), ABSENT);
  }

  /**
   * Atomically replaces the key's value with `change(old)`, and returns that. If the key is written
   * meanwhile, `change` runs again, so it should have no effects.
   */
  update(key: K, change: (old: V | undefined) => V): V {
    checkFunction('change', change);
    for (;;) {
      const version = { ...ABSENT };
      const next = change(this.#lookUp(key, version));
      if (put(this.#attachment, key, this.#stage(next), version)) return next;
    }
  }

  /** Atomically adds `by` to the key's number, or to 0 if it has none, and returns the sum. */
  increment(key: K, by = 1): number {
    checkFinite('by', by);
    if (this.#codec === undefined) {
      const status = native.add(this.#attachment.slot, loadKey(key), by);
      if (status === Status.Ok) return result.add.sum;
      if (status !== Status.NotANumber) throw writeFailure(this.#attachment, status);
    }
    return this.update(key, (old = 0 as V) => {
      if (typeof old !== 'number') throw wrongType("The key's value", 'a number', old);
      return (old + by) as V;
    }) as number;
  }

  /** @internal */
  protected quietGet(key: K): V | undefined {
    return this.get(key);
  }

  #stage(value: V): Staged {
    return stage(value, this.#codec, this.#limit);
  }

  #lookUp(key: K, version?: Version): V | undefined {
    return lookUp(this.#attachment, key, version) as V | undefined;
  }
}
