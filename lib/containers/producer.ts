// The pushing half of one attachment to a queue or stack.

import { Buffer } from 'node:buffer';
import { typedArrayKind, typedArrayLength, wrongType } from '../arguments.js';
import * as connection from '../bridge/addon.js';
import { Status, Tag, Word } from '../bridge/protocol.js';
import { failure } from '../bridge/status.js';
import { MAX_ELEMENTS } from '../encoding/format.js';
import { tooLarge } from '../encoding/writer.js';
import { overLimit } from '../errors.js';
import type { Attachment } from '../objects/attachment.js';
import { type Batch, stageBatch } from '../values/batch.js';
import type { Codec } from '../values/codec.js';
import { keep, load, type Staged, stage, weigh } from '../values/parcel.js';
import { block } from '../waiting/block.js';
import { type Attempt, MISS, type Patience } from '../waiting/options.js';
import { turnIsOverdue } from '../waiting/turn.js';

const { addon, floats, inboxNumbers, words } = connection;

const DONE: Promise<void> = Promise.resolve();

function sendNumber(slot: number, value: number): Status {
  words[Word.Slot] = slot;
  words[Word.Tag] = Tag.Number;
  floats[0] = value;
  addon.pushScalar();
  return words[Word.Status];
}

function send(slot: number, staged: Staged, mode = 0): Status {
  const payload = load(staged);
  words[Word.Mode] |= mode;
  words[Word.Slot] = slot;
  if (words[Word.Tag] < Tag.Latin1) addon.pushScalar();
  else addon.pushBytes(payload);
  return words[Word.Status];
}

function lengthOf(values: readonly unknown[] | Float64Array): number {
  if (typedArrayKind(values) === 'Float64Array') return typedArrayLength(values as Float64Array);
  if (Array.isArray(values)) return values.length;
  throw wrongType('values', 'an array or a Float64Array', values);
}

export class Producer<T> {
  // Not `#fields`, for the reason given at attachmentOf.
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
    return this.#send(this.#stage(value));
  }

  push(value: T, patience: Patience): Promise<void> {
    const staged = this.#stage(value);
    const list = this.attachment.member.givers;
    // A pause delays the promises of later pushes, but not their items.
    if (list.length === (list.pause === undefined ? 0 : 1) && this.#send(staged)) {
      return list.pause ?? (turnIsOverdue() ? list.startPause() : DONE);
    }
    if (this.attachment.slot === 0) throw failure(Status.Invalid);
    if (weigh(staged) > this.limit) throw tooLarge(this.limit);
    return list.wait(this.attachment, this.#attempt(keep(staged)), patience);
  }

  pushSync(value: T, timeout: number): void {
    const staged = this.#stage(value);
    if (!this.#send(staged))
      block(this.attachment.member.givers.alone, this.#attempt(staged), timeout);
  }

  tryPushMany(values: readonly T[] | Float64Array): number {
    const length = Math.min(lengthOf(values), this.capacity);
    if (length === 0) this.#accepted(this.attachment.call(addon.checkOpen));
    if (!Array.isArray(values) && this.codec === undefined)
      return this.#sendNumbers(values as Float64Array, length);
    const batch = stageBatch(values as readonly T[], length, this.codec, this.limit, this.maxBytes);
    return this.#sendBatch(batch, 0);
  }

  /**
   * A push of all the values, as they are now. Each try goes on from where the last one stopped.
   * Other code may run between tries only if the batch is `kept`.
   */
  startBatch(
    values: readonly T[] | Float64Array,
    progress: { pushed: number },
    kept: boolean,
  ): Attempt<undefined> {
    const length = lengthOf(values);
    if (length > MAX_ELEMENTS) throw overLimit(`A batch can have at most ${MAX_ELEMENTS} values`);
    if (length === 0 || this.attachment.slot === 0)
      this.#accepted(this.attachment.call(addon.checkOpen));
    const batch = stageBatch(values as readonly T[], length, this.codec, this.limit, Infinity);
    if (kept) batch.bytes = Buffer.from(batch.bytes);
    return (mode) => {
      progress.pushed += this.#sendBatch(batch, mode);
      if (progress.pushed === length) return undefined;
      this.#accepted(words[Word.Status]);
      return MISS;
    };
  }

  #stage(value: T): Staged {
    return typeof value === 'number' && this.codec === undefined
      ? value
      : stage(value, this.codec, this.limit);
  }

  #send(staged: Staged, mode = 0): boolean {
    const { slot } = this.attachment;
    return this.#accepted(
      typeof staged === 'number' ? sendNumber(slot, staged) : send(slot, staged, mode),
    );
  }

  #attempt(staged: Staged): Attempt<undefined> {
    return (mode) => (this.#send(staged, mode) ? undefined : MISS);
  }

  #accepted(status: Status): boolean {
    return status === Status.Ok || (status !== Status.Full && this.#refuse(status));
  }

  #refuse(status: Status): never {
    throw status === Status.TooLarge ? tooLarge(this.limit) : failure(status);
  }

  #sendBatch(batch: Batch, mode: number): number {
    words[Word.Slot] = this.attachment.slot;
    words[Word.Mode] = mode;
    words[Word.Count] = 0;
    floats[0] = batch.start;
    addon.pushRecords(batch.bytes);
    batch.start = floats[0];
    return this.#stoppedAt(words[Word.Count]);
  }

  #sendNumbers(values: Float64Array, length: number): number {
    let sent = 0;
    while (sent < length) {
      const run = Math.min(length - sent, inboxNumbers.length);
      inboxNumbers.set(
        run === typedArrayLength(values) ? values : values.subarray(sent, sent + run),
      );
      words[Word.Count] = run;
      sent += this.attachment.count(addon.pushNumbers);
      if (words[Word.Status] !== Status.Ok) return this.#stoppedAt(sent);
    }
    return sent;
  }

  // Once some items are in, the caller must learn how many. Its next call meets the failure.
  #stoppedAt(sent: number): number {
    if (sent === 0) this.#accepted(words[Word.Status]);
    return sent;
  }
}
