// The popping half of one attachment to a queue or stack.

import { typedArrayKind, typedArrayLength, wrongType } from '../arguments.js';
import { Status, Tag } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';
import { failure } from '../bridge/status.js';
import { DwcasError } from '../errors.js';
import type { Attachment } from '../objects/attachment.js';
import { type Codec, decodeWith } from '../values/codec.js';
import { makeRoom, unpack } from '../values/unpack.js';
import { block } from '../waiting/block.js';
import { type Attempt, MISS, readWaitOptions, type WaitLimits } from '../waiting/options.js';
import { turnIsOverdue } from '../waiting/turn.js';

const { header, native, result } = bridge;
const { numbers } = bridge.dataArea;

/** What a take returns when the container is closed and drained. */
export const END: unique symbol = Symbol('end');

/** Which native call takes the item. */
export const enum Take {
  Pop,
  /** A pop by a call that has been waiting, which may have what its reservation received. */
  WaitingPop,
  Lease,
  /** The next of the items that a stack's `takeAll` removed. */
  Taken,
}

/** For a native pop that took nothing: it throws unless the container was empty. */
export function missed(): undefined {
  const status = header.status();
  if (status !== Status.Empty && status !== Status.Closed) throw failure(status);
}

/** What a waiting call makes of the result of a try: it throws if the container has closed. */
export function orWait<R>(item: R | undefined): R | typeof MISS {
  if (item !== undefined) return item;
  if (header.status() === Status.Closed) throw failure(Status.Closed);
  return MISS;
}

/** What an iterator makes of the result of a try: being closed is its end, and no error. */
export function orEnd<R>(item: R | undefined): R | typeof MISS | typeof END {
  if (item !== undefined) return item;
  return header.status() === Status.Closed ? END : MISS;
}

export class Consumer<T> {
  // Not `#fields`: V8 must load and check one of those if a constructor assigns it.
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

  /** One try at one item, or undefined with the reason in `header.status()`. */
  tryPop(waiting: boolean): T | undefined {
    if (this.deferred !== undefined) throw this.#takeDeferred(this.deferred);
    if (waiting || this.codec !== undefined)
      return this.#outcome(this.take(waiting ? Take.WaitingPop : Take.Pop));
    const text = native.pop(this.attachment.slot);
    const status = header.status();
    if (status === Status.Ok && header.tag() === Tag.Number) return header.number() as T;
    return this.#outcome(status === Status.NeedsRoom ? this.#takeLong(Take.Pop) : text);
  }

  /** The native part of a pop. If its status is Ok, {@link read} must come next. */
  take(how: Take): string | undefined {
    const text = this.#call(how, undefined);
    return header.status() === Status.NeedsRoom ? this.#takeLong(how) : text;
  }

  read(text: string | undefined): T {
    const custom = header.tag() === Tag.Custom;
    const value = this.#unpack(text);
    return custom ? this.#decode(value as Uint8Array) : (value as T);
  }

  /** One try at copying a byte array. Returns its length, or undefined if there is no item. */
  tryPopBytes(target: Uint8Array, waiting: boolean): number | undefined {
    if (this.deferred !== undefined) throw this.#takeDeferred(this.deferred);
    const status = native.popBytes(this.attachment.slot, target, waiting);
    if (status === Status.Ok) return header.length();
    if (status === Status.NeedsRoom) {
      throw new DwcasError(
        'ERR_VALUE_TOO_LARGE',
        `The next item has ${header.length()} bytes, and the target ${typedArrayLength(target)}; it stays where it is`,
      );
    }
    if (status !== Status.Unwanted) return missed();
    throw new DwcasError(
      'ERR_NOT_BYTES',
      'The next item is not a Uint8Array; it stays where it is',
    );
  }

  readonly takeOne: Attempt<T> = (waiting) => orWait(this.tryPop(waiting));

  takeMany(max: number): Attempt<T[]> {
    return (waiting) => {
      const first = this.takeOne(waiting);
      return first === MISS ? MISS : this.#fill([first], max);
    };
  }

  /** Waits as the options of a public method say. It throws if they are bad. */
  waitFor<R>(attempt: Attempt<R>, options: unknown): Promise<R> {
    return this.wait(attempt, readWaitOptions(options), turnIsOverdue());
  }

  /** If it is `late`, the event loop runs first. */
  wait<R>(attempt: Attempt<R>, limits: WaitLimits, late: boolean): Promise<R> {
    const list = this.attachment.member.takers;
    this.attachment.checkLive();
    if (list.length > 0) return list.wait(this.attachment, attempt, limits);
    const first = late ? MISS : attempt(false);
    return first === MISS
      ? list.wait(this.attachment, attempt, limits, late)
      : Promise.resolve(first);
  }

  block<R>(attempt: Attempt<R>, timeout: number): R {
    const first = attempt(false);
    return first === MISS ? block(this.attachment.member.takers.asArray, attempt, timeout) : first;
  }

  tryPopMany(max: number): T[] {
    const first = this.tryPop(false);
    return first === undefined ? [] : this.#fill([first], max);
  }

  tryPopInto(target: Float64Array): number {
    if (typedArrayKind(target) !== 'Float64Array')
      throw wrongType('target', 'a Float64Array', target);
    const length = typedArrayLength(target);
    let filled = 0;
    do {
      const count = this.#popNumbers(length - filled);
      if (count > 0) numbers.set.call(target, numbers.subarray(0, count), filled);
      filled += count;
    } while (filled < length && header.status() === Status.Ok);
    return filled;
  }

  popAll(): T[] {
    if (this.deferred !== undefined) throw this.#takeDeferred(this.deferred);
    native.takeAll(this.attachment.liveSlot);
    // No codec runs until native code has given up every item, since it might use this stack.
    const items: unknown[] = [];
    const encoded: number[] = [];
    for (let more = true; more; ) {
      more = false; // Unless there is memory for the next, it stays for a later call.
      this.#deferring(() => {
        const text = this.take(Take.Taken);
        more = header.status() === Status.Ok;
        const custom = header.tag() === Tag.Custom;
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

  #call(how: Take, room: Uint8Array | undefined): string | undefined {
    const { slot } = this.attachment;
    const hasCodec = this.codec !== undefined;
    if (how === Take.Lease) return native.lease(slot, room, hasCodec, this.attachment.holder);
    if (how === Take.Taken) return native.popTaken(slot, room);
    return native.popWith(slot, room, how === Take.WaitingPop, hasCodec);
  }

  // The item stays in the container while its room is made, so another thread may get it first.
  #takeLong(how: Take): string | undefined {
    for (let room = makeRoom(undefined); ; room = makeRoom(room)) {
      const text = this.#call(how, room);
      const status = header.status();
      if (status === Status.Ok) this.room = room;
      if (status !== Status.NeedsRoom) return text;
    }
  }

  #outcome(text: string | undefined): T | undefined {
    return header.status() === Status.Ok ? this.read(text) : missed();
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
          for (let i = 0; i < count; i++) items.push(numbers[i] as T);
          if (items.length === max) break;
        }
        const item = this.tryPop(false);
        if (item === undefined) break;
        items.push(item);
      }
    } catch (error) {
      this.#defer(error);
    }
    return items;
  }

  #popNumbers(max: number): number {
    const status = native.popNumbers(this.attachment.liveSlot, Math.min(max, numbers.length));
    const { popped } = result.popNumbers;
    if (popped === 0 && status !== Status.Ok && status !== Status.Unwanted) missed();
    return popped;
  }
}
