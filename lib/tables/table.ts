import { checkInteger } from '../arguments.js';
import { Limit, Status, Structure } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';
import { failure } from '../bridge/status.js';
import { tooLarge } from '../encoding/writer.js';
import { DwcasError } from '../errors.js';
import { Attached, attachmentOf } from '../objects/attached.js';
import type { Attachment } from '../objects/attachment.js';
import { ObjectClass, type ScopeOptions } from '../objects/object-class.js';
import { load, type Staged } from '../values/pack.js';
import { makeRoom } from '../values/unpack.js';
import { decodeKey, isClaimKey, type Key, loadKey, loadKeyBytes } from './keys.js';

const { dataArea, header, native, result } = bridge;

/** Options of a set. */
export interface SetOptions extends ScopeOptions {
  /** The most bytes of entries that it holds: 256 MiB by default, or 64 MiB between processes. */
  maxBytes?: number | undefined;
}

/** One life of one entry, as native code reports it. */
export interface Version {
  entry: number;
  life: number;
}

/** The version of a key that has no entry. */
export const ABSENT: Readonly<Version> = { entry: 0, life: 0 };

// After a process dies, calls wait while the whole table is walked. So a shared file's is smaller.
const defaultMaxBytes = (scope: unknown): number => (scope === 'machine' ? 64 : 256) * 2 ** 20;

export function tableClass(name: string, structure: Structure, options: string[]): ObjectClass {
  return new ObjectClass(name, options, ({ scope, maxBytes = defaultMaxBytes(scope) }) => {
    const limit = checkInteger('maxBytes', maxBytes, 1, Limit.BudgetBytes);
    const instead = structure === Structure.SortedList ? 'a SharedSet' : undefined;
    return { settings: { maxBytes: limit }, structure, count: 0, limit, instead };
  });
}

/** Whether a call found its key. It throws if the call failed. */
export function wasFound(status: Status): boolean {
  if (status === Status.Ok || status === Status.NotFound) return status === Status.Ok;
  throw failure(status);
}

/** The error for a write that failed. */
export function writeFailure({ member, valueLimit }: Attachment, status: Status): Error {
  const { kind, maxBytes } = member.settings;
  if (status === Status.TooLarge) return tooLarge(valueLimit);
  if (status !== Status.Full) return failure(status);
  return new DwcasError('ERR_OUT_OF_MEMORY', `The ${kind} is full: maxBytes is ${maxBytes}`);
}

/** Stores a value. False if the key's entry is not the `expected` one. */
export function put(
  attachment: Attachment,
  key: Key,
  staged: Staged,
  expected: Version | undefined,
): boolean {
  const { slot } = attachment;
  const status =
    expected === undefined
      ? native.put(slot, loadKey(key), load(staged))
      : native.putIfUnchanged(slot, loadKey(key), load(staged), expected.entry, expected.life);
  if (status === Status.Ok || status === Status.Mismatch) return status === Status.Ok;
  throw writeFailure(attachment, status);
}

/** What sets and maps have in common. Every operation on one key is linearizable and lock-free. */
export abstract class Table<Name extends string, K extends Key, T> extends Attached<Name, T> {
  readonly #attachment: Attachment = attachmentOf(this);

  /** Whether the key is there. */
  has(key: K): boolean {
    return wasFound(native.has(this.#attachment.slot, loadKey(key)));
  }

  /** Removes the key, and returns whether it was there. */
  delete(key: K): boolean {
    return wasFound(native.remove(this.#attachment.slot, loadKey(key)));
  }

  /** Deletes the keys one by one. Those that other threads add meanwhile may stay. */
  clear(): void {
    for (const key of this.keys()) this.delete(key);
  }

  /** Returns unused memory to the OS. Other threads may carry on meanwhile. */
  trim(): void {
    native.trim(this.#attachment.liveSlot);
  }

  /** How many keys it holds. Exact when no other thread is changing it. */
  get size(): number {
    native.countKeys(this.#attachment.liveSlot);
    return result.countKeys.keys;
  }

  /** Yields no key twice, and every key that is there from the start to the end. */
  *keys(): IterableIterator<K> {
    for (let key = this.#after(new Uint8Array(0)); key !== undefined; key = this.#after(key)) {
      if (!isClaimKey(key)) yield decodeKey(key) as K;
    }
  }

  /** @internal */
  protected summary(): object {
    return { size: this.size };
  }

  #after(key: Uint8Array): Uint8Array | undefined {
    for (let room: Uint8Array | undefined; ; room = makeRoom(room)) {
      const status = native.nextKey(this.#attachment.slot, loadKeyBytes(key), room);
      if (status === Status.NeedsRoom) continue;
      if (!wasFound(status)) return undefined;
      const length = header.length();
      return new Uint8Array(
        (room && length > Limit.BriefPayload ? room : dataArea.bytes).subarray(0, length),
      );
    }
  }
}
