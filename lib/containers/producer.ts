// The pushing half of one attachment to a queue or stack.

import { Buffer } from 'node:buffer';
import { typedArrayKind, typedArrayLength, wrongType } from '../arguments.js';
import { Status, Tag } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';
import { failure } from '../bridge/status.js';
import { MAX_ELEMENTS } from '../encoding/format.js';
import { tooLarge } from '../encoding/writer.js';
import { overLimit } from '../errors.js';
import type { Attachment } from '../objects/attachment.js';
import { type Batch, stageBatch } from '../values/batch.js';
import type { Codec } from '../values/codec.js';
import { keep, load, type Staged, stage, weigh } from '../values/pack.js';
import { block } from '../waiting/block.js';
import { type Attempt, MISS, type WaitLimits } from '../waiting/options.js';
import { turnIsOverdue } from '../waiting/turn.js';

const { header, native, result } = bridge;
const { numbers } = bridge.dataArea;

const DONE: Promise<void> = Promise.resolve();

// A push gives way to an earlier one even when the container is empty, but only if it can outwait one
// whose thread is busy. That takes about 100 ms; see native/sync/channel.h.
const isPatient = (timeout: number): boolean => timeout >= 500;

function sendNumber(slot: number, value: number): Status {
  header.setNumber(Tag.Number, value);
  return native.pushScalar(slot);
}

function send(slot: number, staged: Staged, waiting: boolean, patient: boolean): Status {
  const payload = load(staged);
  return header.tag() < Tag.Latin1
    ? native.pushScalar(slot)
    : native.pushPayload(slot, payload, waiting, patient);
}

function lengthOf(values: readonly unknown[] | Float64Array): number {
  if (typedArrayKind(values) === 'Float64Array') return typedArrayLength(values as Float64Array);
  if (Array.isArray(values)) return values.length;
  throw wrongType('values', 'an array or a Float64Array', values);
}

export class Producer<T> {
  // Not `#fields`: V8 must load and check one of those if a constructor assigns it.
  private readonly attachment: Attachment;
  private readonly codec: Codec<T> | undefined;
  private readonly capacity: number;
  private readonly maxBytes: number;
  private readonly limit: number;

  constructor(attachment: Attachment) {
    const { capacity, maxBytes } = attachment.member.settings;
    this.attachment = attachment;
    this.codec = attachment.codec as Codec<T> | undefined;
    this.capacity = Number(capacity);
    this.maxBytes = Number(maxBytes);
    this.limit = attachment.valueLimit;
  }

  tryPush(value: T): boolean {
    return this.#send(this.#stage(value), false, 0);
  }

  push(value: T, limits: WaitLimits): Promise<void> {
    const staged = this.#stage(value);
    const list = this.attachment.member.givers;
    // A pause delays the promises of later pushes, but not their items.
    if (
      list.length === (list.pause === undefined ? 0 : 1) &&
      this.#send(staged, false, limits.timeout)
    ) {
      return list.pause ?? (turnIsOverdue() ? list.startPause() : DONE);
    }
    this.attachment.checkLive();
    if (weigh(staged) > this.limit) throw tooLarge(this.limit);
    return list.wait(this.attachment, this.#attempt(keep(staged), limits.timeout), limits);
  }

  pushSync(value: T, timeout: number): void {
    const staged = this.#stage(value);
    if (!this.#send(staged, false, timeout))
      block(this.attachment.member.givers.asArray, this.#attempt(staged, timeout), timeout);
  }

  tryPushMany(values: readonly T[] | Float64Array): number {
    const length = Math.min(lengthOf(values), this.capacity);
    if (length === 0) this.#accepted(native.checkOpen(this.attachment.slot));
    if (!Array.isArray(values) && this.codec === undefined)
      return this.#sendNumbers(values as Float64Array, length);
    const batch = stageBatch(values as readonly T[], length, this.codec, this.limit, this.maxBytes);
    return this.#sendBatch(batch, false, 0);
  }

  /**
   * A push of all the values, as they are now. Each try goes on from where the last one stopped.
   * Other code may run between tries only if the batch is `kept`.
   */
  startBatch(
    values: readonly T[] | Float64Array,
    progress: { pushed: number },
    kept: boolean,
    timeout: number,
  ): Attempt<undefined> {
    const length = lengthOf(values);
    if (length > MAX_ELEMENTS) throw overLimit(`A batch can have at most ${MAX_ELEMENTS} values`);
    if (length === 0 || this.attachment.slot === 0)
      this.#accepted(native.checkOpen(this.attachment.slot));
    const batch = stageBatch(values as readonly T[], length, this.codec, this.limit, Infinity);
    if (kept) batch.bytes = Buffer.from(batch.bytes);
    return (waiting) => {
      progress.pushed += this.#sendBatch(batch, waiting, timeout);
      if (progress.pushed === length) return undefined;
      this.#accepted(header.status());
      return MISS;
    };
  }

  #stage(value: T): Staged {
    return typeof value === 'number' && this.codec === undefined
      ? value
      : stage(value, this.codec, this.limit);
  }

  #send(staged: Staged, waiting: boolean, timeout: number): boolean {
    const { slot } = this.attachment;
    return this.#accepted(
      typeof staged === 'number'
        ? sendNumber(slot, staged)
        : send(slot, staged, waiting, isPatient(timeout)),
    );
  }

  #attempt(staged: Staged, timeout: number): Attempt<undefined> {
    return (waiting) => (this.#send(staged, waiting, timeout) ? undefined : MISS);
  }

  #accepted(status: Status): boolean {
    return status === Status.Ok || (status !== Status.Full && this.#refuse(status));
  }

  #refuse(status: Status): never {
    throw status === Status.TooLarge ? tooLarge(this.limit) : failure(status);
  }

  #sendBatch(batch: Batch, waiting: boolean, timeout: number): number {
    const status = native.pushRecords(
      this.attachment.liveSlot,
      batch.bytes,
      batch.start,
      waiting,
      isPatient(timeout),
    );
    batch.start = result.pushRecords.end;
    return this.#stoppedAt(result.pushRecords.pushed, status);
  }

  #sendNumbers(values: Float64Array, length: number): number {
    let sent = 0;
    while (sent < length) {
      const run = Math.min(length - sent, numbers.length);
      numbers.set(run === typedArrayLength(values) ? values : values.subarray(sent, sent + run));
      const status = native.pushNumbers(this.attachment.liveSlot, run * numbers.BYTES_PER_ELEMENT);
      sent += result.pushNumbers.pushed;
      if (status !== Status.Ok) return this.#stoppedAt(sent, status);
    }
    return sent;
  }

  // Once some items are in, the caller must learn how many. Its next call meets the failure.
  #stoppedAt(sent: number, status: Status): number {
    if (sent === 0) this.#accepted(status);
    return sent;
  }
}
