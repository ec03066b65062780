import type { Readable, Writable } from 'node:stream';
import {
  checkBoolean,
  checkInteger,
  checkOptions,
  typedArrayKind,
  wrongType,
} from '../arguments.js';
import { Status } from '../bridge/generated/constants.js';
import { native, result } from '../bridge/index.js';
import { MAX_ELEMENTS } from '../encoding/format.js';
import { overLimit } from '../errors.js';
import { Attached, attachmentOf } from '../objects/attached.js';
import type { Attachment } from '../objects/attachment.js';
import {
  type Attempt,
  type BlockOptions,
  readBlockOptions,
  readWaitOptions,
  type WaitOptions,
} from '../waiting/options.js';
import { pushMany, pushManySync } from './batches.js';
import { Consumer, END, orEnd, orWait } from './consumer.js';
import { ItemIterator } from './iterator.js';
import { Producer } from './producer.js';
import { ItemReadable, itemWritable } from './streams.js';

function checkMax(max: unknown): number {
  const wanted = max === Infinity ? max : checkInteger('max', max, 1, Number.MAX_SAFE_INTEGER);
  return Math.min(wanted, MAX_ELEMENTS);
}

function checkTarget(target: Uint8Array): Uint8Array {
  if (typedArrayKind(target) !== 'Uint8Array') throw wrongType('target', 'a Uint8Array', target);
  return target;
}

/** @internal */
export let consumerOf: <T>(container: Container<string, T, unknown>) => Consumer<T>;

/** What queues and stacks have in common. Every operation on one item is linearizable. */
export abstract class Container<Kind extends string, T, Algorithm> extends Attached<Kind, T> {
  readonly #attachment: Attachment = attachmentOf(this);
  readonly #producer = new Producer<T>(this.#attachment);
  readonly #consumer = new Consumer<T>(this.#attachment);

  static {
    consumerOf = (container) => container.#consumer;
  }

  /** Adds a copy of `value`, or returns false if there is no room. Never waits. */
  tryPush(value: T): boolean {
    return this.#producer.tryPush(value);
  }

  /** Takes an item, or returns undefined if there is none. Never waits. */
  tryPop(): T | undefined {
    return this.#consumer.tryPop(false);
  }

  /** Adds a copy of `value`, as it is now, once there is room. */
  push(value: T, options?: WaitOptions): Promise<void> {
    try {
      return this.#producer.push(value, readWaitOptions(options));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Takes an item once there is one. Rejects with `ERR_CLOSED` once closed and drained. */
  pop(options?: WaitOptions): Promise<T> {
    try {
      return this.#consumer.waitFor(this.#consumer.takeOne, options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Blocks the thread until there is room, and adds a copy of `value`. */
  pushSync(value: T, options?: BlockOptions): void {
    this.#producer.pushSync(value, options === undefined ? Infinity : readBlockOptions(options));
  }

  /** Blocks the thread until there is an item, and takes it. Throws `ERR_CLOSED` once closed and drained. */
  popSync(options?: BlockOptions): T {
    const timeout = options === undefined ? Infinity : readBlockOptions(options);
    const item = this.#consumer.tryPop(false);
    return item !== undefined ? item : this.#consumer.block(this.#consumer.takeOne, timeout);
  }

  /** Adds leading items while there is room, and returns how many. A bad value adds none. */
  tryPushMany(values: readonly T[] | Float64Array): number {
    return this.#producer.tryPushMany(values);
  }

  /**
   * Adds copies of the values, as they are now and in order, waiting for room until all are in. An
   * error has `pushed`, which says how many went in.
   */
  pushMany(values: readonly T[] | Float64Array, options?: WaitOptions): Promise<void> {
    return pushMany(this.#attachment, this.#producer, values, options);
  }

  /** Blocks the thread until copies of all the values are in. An error has `pushed`, which says how many. */
  pushManySync(values: readonly T[] | Float64Array, options?: BlockOptions): void {
    pushManySync(this.#attachment, this.#producer, values, options);
  }

  /** Takes up to `max` items. Never waits. */
  tryPopMany(max: number): T[] {
    return this.#consumer.tryPopMany(checkMax(max));
  }

  /** Fills `target` with numbers, stopping before any other item, and returns how many. */
  tryPopInto(target: Float64Array): number {
    return this.#consumer.tryPopInto(target);
  }

  /** Waits for one item, then takes up to `max`. */
  popMany(max: number, options?: WaitOptions): Promise<T[]> {
    try {
      return this.#consumer.waitFor(this.#consumer.takeMany(checkMax(max)), options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Blocks the thread until there is an item, then takes up to `max`. */
  popManySync(max: number, options?: BlockOptions): T[] {
    return this.#consumer.block(this.#consumer.takeMany(checkMax(max)), readBlockOptions(options));
  }

  /**
   * Copies the next item, a `Uint8Array` or `Buffer`, into `target` and returns its length, or
   * undefined if there is none. Any other item, or one that does not fit, throws and stays.
   */
  tryPopBytes(target: Uint8Array): number | undefined {
    return this.#consumer.tryPopBytes(checkTarget(target), false);
  }

  /** Waits for an item, which must be a byte array, and copies it into `target`. Gives its length. */
  popBytes(target: Uint8Array, options?: WaitOptions): Promise<number> {
    try {
      return this.#consumer.waitFor(this.#takeBytes(checkTarget(target)), options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Blocks the thread until there is a byte array, and copies it into `target`. Returns its length. */
  popBytesSync(target: Uint8Array, options?: BlockOptions): number {
    const timeout = readBlockOptions(options);
    return this.tryPopBytes(target) ?? this.#consumer.block(this.#takeBytes(target), timeout);
  }

  /**
   * An object-mode stream of the items, which ends when the container is closed and drained. It takes
   * each item only as it emits it, so destroying it loses none.
   */
  readable(): Readable {
    return new ItemReadable(this.#consumer);
  }

  /** An object-mode stream that pushes. Ending it closes the container, unless `close` is false. */
  writable(options?: { close?: boolean | undefined }): Writable {
    const closes = checkBoolean('close', checkOptions(options, ['close']).close ?? true);
    return itemWritable(this.#producer, closes ? () => this.close() : undefined);
  }

  /** Pops until closed and drained, giving the event loop a turn every few milliseconds. */
  [Symbol.asyncIterator](): AsyncIterableIterator<T> {
    return new ItemIterator(this.#consumer, this.#consumer);
  }

  /** Pops until closed and drained, blocking the thread. */
  *[Symbol.iterator](): IterableIterator<T> {
    const attempt = (waiting: boolean) => orEnd(this.#consumer.tryPop(waiting));
    for (;;) {
      const item = this.#consumer.block(attempt, Infinity);
      if (item === END) return;
      yield item;
    }
  }

  /** Refuses further pushes, on every thread, and wakes all waiters. Items already in are kept. */
  close(): void {
    native.close(this.#attachment.liveSlot);
  }

  /** Returns unused memory to the OS. Other threads may carry on meanwhile. */
  trim(): void {
    native.trim(this.#attachment.liveSlot);
  }

  /** Whether any thread has closed it. */
  get closed(): boolean {
    return native.checkOpen(this.#attachment.liveSlot) === Status.Closed;
  }

  /** How many items it holds. Exact when no other thread is pushing or popping. */
  get size(): number {
    native.size(this.#attachment.liveSlot);
    return result.size.items;
  }

  /** The most items it holds. */
  get capacity(): number {
    return Number(this.#attachment.member.settings.capacity);
  }

  /** The algorithm behind it. */
  get algorithm(): Algorithm {
    return this.#attachment.member.settings.algorithm as Algorithm;
  }

  /** @internal */
  protected takeAll(): T[] {
    if (this.capacity > MAX_ELEMENTS && this.size > MAX_ELEMENTS)
      throw overLimit(`popAll can return at most ${MAX_ELEMENTS} items; use tryPopMany`);
    return this.#consumer.popAll();
  }

  /** @internal */
  protected summary(): object {
    const { algorithm, size, capacity, closed } = this;
    return { algorithm, size, capacity, closed };
  }

  #takeBytes(target: Uint8Array): Attempt<number> {
    return (waiting) => orWait(this.#consumer.tryPopBytes(target, waiting));
  }
}
