// The popping half of one attachment to a queue or stack.

import { typedArrayKind, typedArrayLength, wrongType } from '../arguments.js';
import * as connection from '../bridge/addon.js';
import { Mode, Status, Tag, Word } from '../bridge/protocol.js';
import { failure } from '../bridge/status.js';
import type { Attachment } from '../objects/attachment.js';
import { type Codec, decodeWith } from '../values/codec.js';
import { allocate, unpack } from '../values/unpack.js';
import { block } from '../waiting/block.js';
import { type Attempt, MISS, type Patience } from '../waiting/options.js';

// As constants of this module, the compiler builds their addresses into the code.
const { addon, floats, inboxNumbers, words } = connection;

/** What a take returns when the container is closed and drained. */
export const END: unique symbol = Symbol('end');

/** Fetches a payload that native code has kept in hand, or puts it back if there is no memory. */
function receive(length: number, tag: Tag): Uint8Array {
  let bytes: Uint8Array | undefined;
  try {
    bytes = allocate(length, tag);
    return bytes;
  } finally {
    addon.receive(bytes);
  }
}

export class Consumer<T> {
  // Not `#fields`, for the reason given at attachmentOf.
  private readonly attachment: Attachment;
  private readonly codec: Codec<T> | undefined;
  /** Errors from decoding in the middle of a batch, if any. Later pops throw them, one each. */
  private deferred: unknown[] | undefined = undefined;

  constructor(attachment: Attachment) {
    this.attachment = attachment;
    this.codec = attachment.codec as Codec<T> | undefined;
  }

  /** One try at one item, or undefined with the reason in the Status word. */
  tryPop(mode: number): T | undefined {
    if (this.deferred !== undefined) throw this.#takeDeferred(this.deferred);
    words[Word.Slot] = this.attachment.slot;
    const text = mode === 0 && this.codec === undefined ? addon.pop() : this.#popInMode(mode);
    const status: Status = words[Word.Status];
    if (status === Status.Ok)
      return words[Word.Tag] === Tag.Number ? (floats[0] as T) : this.#finish(text);
    if (status === Status.Empty || status === Status.Closed) return undefined;
    throw failure(status);
  }

  /** The same, unless earlier calls of this thread are waiting. */
  tryPopInTurn(): T | undefined {
    return this.attachment.member.takers.length === 0 ? this.tryPop(0) : undefined;
  }

  /** For iterators, to which being closed is no error. */
  readonly takeOrEnd: Attempt<T | typeof END> = (mode) => {
    const item = this.tryPop(mode);
    if (item !== undefined) return item;
    return words[Word.Status] === Status.Closed ? END : MISS;
  };

  readonly takeOne: Attempt<T> = (mode) => {
    const item = this.takeOrEnd(mode);
    if (item === END) throw failure(Status.Closed);
    return item;
  };

  takeMany(max: number): Attempt<T[]> {
    return (mode) => {
      const first = this.takeOne(mode);
      return first === MISS ? MISS : this.#fill([first], max);
    };
  }

  /** With `afterTurn`, the event loop runs first. */
  wait<R>(attempt: Attempt<R>, patience: Patience, afterTurn: boolean): Promise<R> {
    const list = this.attachment.member.takers;
    if (this.attachment.slot === 0) throw failure(Status.Invalid);
    if (list.length > 0) return list.wait(this.attachment, attempt, patience);
    const result = afterTurn ? MISS : attempt(0);
    return result === MISS
      ? list.wait(this.attachment, attempt, patience, afterTurn)
      : Promise.resolve(result);
  }

  block<R>(attempt: Attempt<R>, timeout: number): R {
    const result = attempt(0);
    return result === MISS ? block(this.attachment.member.takers, attempt, timeout) : result;
  }

  retryWaiting(): void {
    this.attachment.member.takers.serve();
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
    for (let text = addon.popTaken(); words[Word.Status] === Status.Ok; text = addon.popTaken()) {
      const tag: Tag = words[Word.Tag];
      this.#deferring(() => {
        items.push(unpack(text, receive));
        if (tag === Tag.Custom) encoded.push(items.length - 1);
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

  #popInMode(mode: number): string | undefined {
    words[Word.Mode] = this.codec === undefined ? mode : mode | Mode.Custom;
    return addon.popInMode();
  }

  #finish(text: string | undefined): T {
    return words[Word.Tag] === Tag.Custom
      ? this.#decode(unpack(text, receive) as Uint8Array)
      : (unpack(text, receive) as T);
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
    if (this.attachment.call(addon.popNumbers) === Status.SecondConsumer)
      throw failure(Status.SecondConsumer);
    return words[Word.Count];
  }
}
