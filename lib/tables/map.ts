import { checkFinite, checkFunction, wrongType } from '../arguments.js';
import * as connection from '../bridge/addon.js';
import { Mode, Status, Structure, Tag, Word } from '../bridge/protocol.js';
import { failure } from '../bridge/status.js';
import { attachmentOf } from '../objects/attached.js';
import type { Attachment, Handle } from '../objects/attachment.js';
import { type AttachOptions, type Codec, decodeWith } from '../values/codec.js';
import { type Staged, stage } from '../values/parcel.js';
import { makeRoom, unpack } from '../values/unpack.js';
import { type Key, loadKey } from './keys.js';
import { ABSENT, type SetOptions, Table, tableKind, wasFound } from './table.js';

const { addon, floats, words } = connection;

/** Options of a {@link SharedMap}. */
export interface SharedMapOptions<V> extends SetOptions, AttachOptions<V> {}

/** Names a {@link SharedMap} to another thread. */
export type SharedMapHandle<K extends Key = Key, V = unknown> = Handle<'SharedMap', [K, V]>;

const kind = tableKind('SharedMap', Structure.HashTable, ['maxBytes', 'codec']);

/** A lock-free hash map that any thread of the process can use. Values are copied in and out. */
export class SharedMap<K extends Key = Key, V = unknown> extends Table<'SharedMap', K, [K, V]> {
  readonly #attachment: Attachment = attachmentOf(this);
  readonly #codec = this.#attachment.codec as Codec<V> | undefined;
  readonly #limit: number = this.#attachment.valueLimit;

  constructor(options?: SharedMapOptions<V>) {
    super(kind.create(options));
  }

  /** Attaches this thread to the map that `handle` names. */
  static from<K extends Key = Key, V = unknown>(
    handle: SharedMapHandle<K, V>,
    options?: AttachOptions<V>,
  ): SharedMap<K, V> {
    return new SharedMap<K, V>(kind.from(handle, options) as never);
  }

  /** Attaches to the process's map of that name, creating it if need be, atomically. */
  static open<K extends Key = Key, V = unknown>(
    name: string,
    options?: SharedMapOptions<V>,
  ): SharedMap<K, V> {
    return new SharedMap<K, V>(kind.open(name, options) as never);
  }

  /** A copy of the key's value, or undefined if it has none. */
  get(key: K): V | undefined {
    return this.#lookUp(key);
  }

  /** Stores a copy of `value`. Past `maxBytes` it throws `ERR_OUT_OF_MEMORY` and changes nothing. */
  set(key: K, value: V): this {
    this.put(key, this.#stage(value), undefined);
    return this;
  }

  /** As {@link set} if the key has no value, atomically. Returns whether it stored. */
  setIfAbsent(key: K, value: V): boolean {
    return this.put(key, this.#stage(value), ABSENT);
  }

  /**
   * Atomically replaces the key's value with `change(old)`, and returns that. If the key is written
   * meanwhile, `change` runs again, so it should have no effects.
   */
  update(key: K, change: (old: V | undefined) => V): V {
    checkFunction('change', change);
    for (;;) {
      const version: [number, number] = [...ABSENT];
      const next = change(this.#lookUp(key, version));
      if (this.put(key, this.#stage(next), version)) return next;
    }
  }

  /** Atomically adds `by` to the key's number, or to 0 if it has none, and returns the sum. */
  increment(key: K, by = 1): number {
    checkFinite('by', by);
    if (this.#codec === undefined) {
      const longKey = loadKey(key);
      words[Word.Slot] = this.#attachment.slot;
      floats[0] = by;
      addon.add(undefined, longKey);
      if (this.stored()) return floats[0];
    }
    return this.update(key, (old = 0 as V) => {
      if (typeof old !== 'number') throw wrongType("The key's value", 'a number', old);
      return (old + by) as V;
    }) as number;
  }

  /** Calls `visit` for each of {@link entries}. */
  forEach(visit: (value: V, key: K, map: this) => void, thisArg?: unknown): void {
    checkFunction('visit', visit);
    for (const [key, value] of this.entries()) visit.call(thisArg, value, key, this);
  }

  /** As {@link keys}, each with a value that it had during the walk. */
  *entries(): IterableIterator<[K, V]> {
    for (const key of this.keys()) {
      const value = this.get(key);
      if (value !== undefined) yield [key, value];
    }
  }

  /** The values of {@link entries}. */
  *values(): IterableIterator<V> {
    for (const [, value] of this.entries()) yield value;
  }

  /** The same as {@link entries}. */
  [Symbol.iterator](): IterableIterator<[K, V]> {
    return this.entries();
  }

  #stage(value: V): Staged {
    return stage(value, this.#codec, this.#limit);
  }

  /** If the key is there, it also fills in `version`. */
  #lookUp(key: K, version?: [number, number]): V | undefined {
    const longKey = loadKey(key);
    words[Word.Slot] = this.#attachment.slot;
    words[Word.Mode] = 0;
    let room: Uint8Array | undefined;
    let text = addon.get(room, longKey);
    while (words[Word.Status] === Status.TooLarge) {
      room = makeRoom(room);
      words[Word.Mode] = Mode.View;
      text = addon.get(room, longKey);
    }
    if (!wasFound()) return undefined;
    if (version !== undefined) [version[0], version[1]] = [floats[1], floats[2]];
    if (words[Word.Tag] !== Tag.Custom) return unpack(text, room) as V;
    if (this.#codec === undefined) throw failure(Status.Declined);
    return decodeWith(this.#codec, unpack(text, room) as Uint8Array);
  }
}
