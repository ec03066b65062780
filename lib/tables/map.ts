import { checkFunction } from '../arguments.js';
import * as connection from '../bridge/addon.js';
import { Status, Structure, Tag, Word } from '../bridge/protocol.js';
import { failure } from '../bridge/status.js';
import { attachmentOf } from '../objects/attached.js';
import type { Attachment, Handle } from '../objects/attachment.js';
import { type AttachOptions, type Codec, decodeWith } from '../values/codec.js';
import { type Staged, stage } from '../values/parcel.js';
import { allocate, unpack } from '../values/unpack.js';
import { type Key, loadKey } from './keys.js';
import { ABSENT, type SetOptions, Table, tableKind, type Version, wasFound } from './table.js';

const { addon, floats, words } = connection;

/** Options of a {@member SharedMap}. */
export interface SharedMapOptions<V> extends SetOptions, AttachOptions<V> {}

/** Names a {@member SharedMap} to another thread. */
export type SharedMapHandle<K extends Key = Key, V = unknown> = Handle<'SharedMap', [K, V]>;

const kind = tableKind('SharedMap', Structure.HashTable, ['maxBytes', 'codec']);

/** The last lookup's payload, if it was too long for the inbox. */
let long: Uint8Array | undefined;

function takeLong(): Uint8Array {
  const bytes = long as Uint8Array;
  long = undefined;
  return bytes;
}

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
    const text = this.#lookUp(key);
    return wasFound() ? this.#decode(text) : undefined;
  }

  /** Stores a copy of `value`. Past `maxBytes` it throws `ERR_OUT_OF_MEMORY` and changes nothing. */
  set(key: K, value: V): this {
    this.put(key, this.#stage(value), undefined);
    return this;
  }

  /** As {@member set} if the key has no value, atomically. Returns whether it stored. */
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
      const text = this.#lookUp(key);
      const version: Version = wasFound() ? [floats[1], floats[2]] : ABSENT;
      const next = change(version === ABSENT ? undefined : this.#decode(text));
      if (this.put(key, this.#stage(next), version)) return next;
    }
  }

  /** As {@member keys}, each with a value that it had during the walk. */
  *entries(): IterableIterator<[K, V]> {
    for (const key of this.keys()) {
      const value = this.get(key);
      if (value !== undefined) yield [key, value];
    }
  }

  /** The values of {@member entries}. */
  *values(): IterableIterator<V> {
    for (const [, value] of this.entries()) yield value;
  }

  /** The same as {@member entries}. */
  [Symbol.iterator](): IterableIterator<[K, V]> {
    return this.entries();
  }

  #stage(value: V): Staged {
    return stage(value, this.#codec, this.#limit);
  }

  #lookUp(key: K): string | undefined {
    const longKey = loadKey(key);
    words[Word.Slot] = this.#attachment.slot;
    let text = addon.get(undefined, longKey);
    while (words[Word.Status] === Status.TooLarge) {
      const tag: Tag = words[Word.Tag];
      const room = allocate(words[Word.Count], tag);
      text = addon.get(room, longKey);
      // The value may have been replaced by one of the same length, for which this room is wrong.
      if ((words[Word.Status] as Status) !== Status.Ok) continue;
      if (words[Word.Tag] !== tag) text = addon.get(undefined, longKey);
      else if (words[Word.Count] === room.length) long = room;
    }
    return text;
  }

  #decode(text: string | undefined): V {
    if (words[Word.Tag] !== Tag.Custom) return unpack(text, takeLong) as V;
    const bytes = unpack(text, takeLong) as Uint8Array;
    if (this.#codec === undefined) throw failure(Status.Declined);
    return decodeWith(this.#codec, bytes);
  }
}
