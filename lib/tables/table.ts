import { checkInteger } from '../arguments.js';
import * as connection from '../bridge/addon.js';
import { Layout, Limit, Mode, Status, type Structure, Word } from '../bridge/protocol.js';
import { failure } from '../bridge/status.js';
import { tooLarge } from '../encoding/writer.js';
import { DwcasError } from '../errors.js';
import { Attached, attachmentOf } from '../objects/attached.js';
import type { Attachment } from '../objects/attachment.js';
import { Kind, type ScopeOptions } from '../objects/kind.js';
import { load, type Staged } from '../values/parcel.js';
import { makeRoom } from '../values/unpack.js';
import { decodeKey, isClaimKey, type Key, loadKey, loadKeyBytes } from './keys.js';

const { addon, floats, inbox, words } = connection;

/** Options of a set. */
export interface SetOptions extends ScopeOptions {
  /** The most bytes of entries that it holds: 256 MiB by default, or 64 MiB between processes. */
  maxBytes?: number | undefined;
}

/** One life of one entry, as native code reports it. */
export type Version = readonly [entry: number, life: number];

export const ABSENT: Version = [0, 0];

// Between processes, all that a table holds is walked while calls wait, after a death.
const defaultMaxBytes = (scope: unknown): number => (scope === 'machine' ? 64 : 256) * 2 ** 20;

export function tableKind(name: string, structure: Structure, options: string[]): Kind {
  return new Kind(name, options, ({ scope, maxBytes = defaultMaxBytes(scope) }) => {
    const limit = checkInteger('maxBytes', maxBytes, 1, Limit.MaxBytes);
    return { settings: { maxBytes: limit }, structure, count: 0, limit };
  });
}

/** Whether the last call found its key. */
export function wasFound(): boolean {
  const status: Status = words[Word.Status];
  if (status === Status.Ok || status === Status.Empty) return status === Status.Ok;
  throw failure(status);
}

function refusal({ member, valueLimit }: Attachment, status: Status): Error {
  const { kind, maxBytes } = member.settings;
  if (status === Status.TooLarge) return tooLarge(valueLimit);
  if (status !== Status.Full) return failure(status);
  return new DwcasError('ERR_OUT_OF_MEMORY', `The ${kind} is full: maxBytes is ${maxBytes}`);
}

/** Whether the last write was made. It throws unless it was that or declined. */
export function wasStored(attachment: Attachment): boolean {
  const status: Status = words[Word.Status];
  if (status === Status.Ok || status === Status.Declined) return status === Status.Ok;
  throw refusal(attachment, status);
}

/** What sets and maps have in common. Every operation on one key is linearizable and lock-free. */
export abstract class Table<Name extends string, K extends Key, T> extends Attached<Name, T> {
  readonly #attachment: Attachment = attachmentOf(this);

  /** Whether the key is there. */
  has(key: K): boolean {
    words[Word.Slot] = this.#attachment.slot;
    addon.has(undefined, loadKey(key));
    return wasFound();
  }

  /** Removes the key, and returns whether it was there. */
  delete(key: K): boolean {
    words[Word.Slot] = this.#attachment.slot;
    addon.remove(undefined, loadKey(key));
    return wasFound();
  }

  /** Deletes the keys one by one. Those that other threads add meanwhile may stay. */
  clear(): void {
    for (const key of this.keys()) this.delete(key);
  }

  /** Gives the memory of keys and values that have gone back to the system. Other threads may carry on. */
  trim(): void {
    this.#attachment.call(addon.trim);
  }

  /** How many keys it holds. Exact when no other thread is changing it. */
  get size(): number {
    return this.#attachment.count(addon.countKeys);
  }

  /** Yields no key twice, and every key that is there from the start to the end. */
  *keys(): IterableIterator<K> {
    for (let key = this.#after(new Uint8Array(0)); key !== undefined; key = this.#after(key)) {
      if (!isClaimKey(key)) yield decodeKey(key) as K;
    }
  }

  /** @internal False if the key's entry is not the `expected` one. */
  protected put(key: K, staged: Staged, expected: Version | undefined): boolean {
    const longKey = loadKey(key);
    const payload = load(staged);
    if (expected !== undefined) {
      words[Word.Mode] |= Mode.Expecting;
      floats[1] = expected[0];
      floats[2] = expected[1];
    }
    words[Word.Slot] = this.#attachment.slot;
    addon.put(payload, longKey);
    return wasStored(this.#attachment);
  }

  /** @internal */
  protected summary(): object {
    return { size: this.size };
  }

  #after(key: Uint8Array): Uint8Array | undefined {
    for (let room: Uint8Array | undefined; ; room = makeRoom(room)) {
      words[Word.Slot] = this.#attachment.slot;
      words[Word.Mode] = room === undefined ? 0 : Mode.View;
      addon.next(room, loadKeyBytes(key));
      if (words[Word.Status] === Status.TooLarge) continue;
      if (!wasFound()) return undefined;
      const length = words[Word.Count];
      return new Uint8Array(
        (room && length > Layout.InboxedBytes ? room : inbox).subarray(0, length),
      );
    }
  }
}
