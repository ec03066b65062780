// The popping half of one attachment to a queue or stack.

import { typedArrayKind, typedArrayLength, wrongType } from '../arguments.js';
import * as connection from '../bridge/addon.js';
import { Mode, Status, Tag, Word } from '../bridge/protocol.js';
import { failure } from '../bridge/status.js';
import { DwcasError } from '../errors.js';
import type { Attachment } from '../objects/attachment.js';
import { type Codec, decodeWith } from '../values/codec.js';
import { makeRoom, unpack } from '../values/unpack.js';
import { block } from '../waiting/block.js';
import { type Attempt, MISS, type Patience, readWaitOptions } from '../waiting/options.js';
import { turnIsOverdue } from '../waiting/turn.js';

// As constants of this module, the compiler builds their addresses into the code.
const { addon, floats, inboxNumbers, words } = connection;

/** What a take returns when the container is closed and drained. */
export const END: unique symbol = Symbol('end');

/** For a native pop that took nothing: it throws unless that was for want of an item. */
export function missed(): undefined {
  const status: Status = words[Word.Status];
  if (status !== Status.Empty && status !== Status.Closed) throw failure(status);
}

/** What a waiting call makes of a try's result. */
export function orWait<R>(result: R | undefined): R | typeof MISS {
  if (result !== undefined) return result;
  if (words[Word.Status] === Status.Closed) throw failure(Status.Closed);
  return MISS;
}

/** The same for an iterator, to which being closed is no error. */
export function orEnd<R>(result: R | undefined): R | typeof MISS | typeof END {
  if (result !== undefined) return result;
  return words[Word.Status] === Status.Closed ? END : MISS;
}

export class Consumer<T> {
  // Not `#fields`, for the reason given at attachmentOf.
  readonly attachment: Attachment;
  private readonly codec: Codec<T> | undefined;
  /** Errors from decoding in the middle of a batch, if any. Later pops throw them, one each. */
  private deferred: unknown[] | undefined = undefined;
  /** What the last native pop was given, until its result has been read. */
  private room: Uint8Array | undefined = undefined;

  constructor(attachment: Attachment) {
    this.attachment = attachment;
    this.codec = attachment.codec as Codec<T> | undefined;
  }

  /** One try at one item, or undefined with the reason in the Status word. */
  tryPop(mode: number): T | undefined {
    if (this.deferred !== undefined) throw this.#takeDeferred(this.deferred);
    if (mode !== 0 || this.codec !== undefined) return this.#outcome(this.take(mode));
    words[Word.Slot] = this.attachment.slot;
    const text = addon.pop();
    const status: Status = words[Word.Status];
    if (status === Status.Ok && words[Word.Tag] === Tag.Number) return floats[0] as T;
    return this.#outcome(status === Status.TooLarge ? this.#takeLong(0) : text);
  }

  /** The native part of a pop. If the Status word is then Ok, {@link read} must come next. */
  take(mode: number): string | undefined {
    const full = this.codec === undefined ? mode : mode | Mode.Custom;
    const text = this.#popInMode(full, undefined);
    return words[Word.Status] === Status.TooLarge ? this.#takeLong(full) : text;
  }

  read(text: string | undefined): T {
    const custom = words[Word.Tag] === Tag.Custom;
    const value = this.#unpack(text);
    return custom ? this.#decode(value as Uint8Array) : (value as T);
  }

  /** Declined, with the Tag word set, if there is an item. It takes nothing. */
  peek(): Status {
    this.#popInMode(Mode.Peek, undefined);
    return words[Word.Status];
  }

  /** One try at copying a byte array, as {@link tryPop} is at an item. */
  tryPopBytes(target: Uint8Array, mode: number): number | undefined {
    if (this.deferred !== undefined) throw this.#takeDeferred(this.deferred);
    this.#popInMode(mode | Mode.Raw, target);
    const status: Status = words[Word.Status];
    if (status === Status.Ok) return words[Word.Count];
    if (status === Status.TooLarge) {
      throw new DwcasError(
        'ERR_VALUE_TOO_LARGE',
        `The next item has ${words[Word.Count]} bytes, and the target ${typedArrayLength(target)}; it stays where it is`,
      );
    }
    if (status !== Status.Declined) return missed();
    throw new DwcasError(
      'ERR_NOT_BYTES',
      'The next item is not a Uint8Array; it stays where it is',
    );
  }

  readonly takeOne: Attempt<T> = (mode) => orWait(this.tryPop(mode));

  takeMany(max: number): Attempt<T[]> {
    return (mode) => {
      const first = this.takeOne(mode);
      return first === MISS ? MISS : this.#fill([first], max);
    };
  }

  /** What a public method does with its options. It may throw. */
  waitFor<R>(attempt: Attempt<R>, options: unknown): Promise<R> {
    return this.wait(attempt, readWaitOptions(options), turnIsOverdue());
  }

  /** If it is `late`, the event loop runs first. */
  wait<R>(attempt: Attempt<R>, patience: Patience, late: boolean): Promise<R> {
    const list = this.attachment.member.takers;
    if (this.attachment.slot === 0) throw failure(Status.Invalid);
    if (list.length > 0) return list.wait(this.attachment, attempt, patience);
    const result = late ? MISS : attempt(0);
    return result === MISS
      ? list.wait(this.attachment, attempt, patience, late)
      : Promise.resolve(result);
  }

  block<R>(attempt: Attempt<R>, timeout: number): R {
    const result = attempt(0);
    return result === MISS ? block(this.attachment.member.takers.alone, attempt, timeout) : result;
  }

  tryPopMany(max: number): T[] {
    const first = this.tryPop(0);
    return first === undefined ? [] : this.#fill([first], max);
  }

  tryPopInto(target: Float64Array): number {
    if (typedArrayKind(target) !== 'Float64Array')
      throw wrongType('target', 'a Float64Array', target);
    const length = typedArrayLength(target);
    let filled = 0;
    do {
      const count = this.#popNumbers(length - filled);
      if (count > 0) inboxNumbers.set.call(target, inboxNumbers.subarray(0, count), filled);
      filled += count;
    } while (filled < length && words[Word.Status] === Status.Ok);
    return filled;
  }

  popAll(): T[] {
    if (this.deferred !== undefined) throw this.#takeDeferred(this.deferred);
    this.attachment.call(addon.takeAll);
    // No codec runs until every item is out of native hands, since it might use this stack.
    const items: unknown[] = [];
    const encoded: number[] = [];
    for (let more = true; more; ) {
      more = false; // Unless there is memory for the next, it stays for a later call.
      this.#deferring(() => {
        const text = this.take(Mode.Taken | Mode.Custom);
        more = words[Word.Status] === Status.Ok;
        const custom = words[Word.Tag] === Tag.Custom;
        if (more) items.push(this.#unpack(text));
        if (more && custom) encoded.push(items.length - 1);
      });
    }
    for (const index of encoded) {
      const bytes = items[index] as Uint8Array;
      items[index] = undefined;
      this.#deferring(() => {
        items[index] = this.#decode(bytes);
      });
    }
    return (encoded.length === 0 ? items : items.filter((item) => item !== undefined)) as T[];
  }

  #popInMode(mode: number, room: Uint8Array | undefined): string | undefined {
    words[Word.Slot] = this.attachment.slot;
    words[Word.Mode] = mode;
    words[Word.Lease] = this.attachment.holder;
    return addon.popInMode(room);
  }

  // The item stays in the container while its room is made, so another thread may get it first.
  #takeLong(mode: number): string | undefined {
    for (let room = makeRoom(undefined); ; room = makeRoom(room)) {
      const text = this.#popInMode(mode | Mode.View, room);
      const status: Status = words[Word.Status];
      if (status === Status.Ok) this.room = room;
      if (status !== Status.TooLarge) return text;
    }
  }

  #outcome(text: string | undefined): T | undefined {
    return words[Word.Status] === Status.Ok ? this.read(text) : missed();
  }

  #unpack(text: string | undefined): unknown {
    const { room } = this;
    this.room = undefined;
    return unpack(text, room);
  }

  #decode(bytes: Uint8Array): T {
    // Only popAll, which cannot leave an item behind, gets here without a codec.
    return this.codec === undefined ? (bytes as T) : decodeWith(this.codec, bytes);
  }

  #defer(error: unknown): void {
    this.deferred ??= [];
    this.deferred.push(error);
  }

  #takeDeferred(errors: unknown[]): unknown {
    if (errors.length === 1) this.deferred = undefined;
    return errors.shift();
  }

  #deferring(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.#defer(error);
    }
  }

  /** Adds to a batch. Nothing may throw from here, or the items in it would be lost. */
  #fill(items: T[], max: number): T[] {
    try {
      while (items.length < max) {
        if (typeof items[items.length - 1] === 'number') {
          const count = this.#popNumbers(max - items.length);
          for (let i = 0; i < count; i++) items.push(inboxNumbers[i] as T);
          if (items.length === max) break;
        }
        const item = this.tryPop(0);
        if (item === undefined) break;
        items.push(item);
      }
    } catch (error) {
      this.#defer(error);
    }
    return items;
  }

  #popNumbers(max: number): number {
    words[Word.Count] = Math.min(max, inboxNumbers.length);
    const status = this.attachment.call(addon.popNumbers);
    if (words[Word.Count] === 0 && status !== Status.Ok && status !== Status.Declined) missed();
    return words[Word.Count];
  }
}
