// Several values as records in one buffer, so that one native call can push them all.
//
// A record is a 32-bit tag, a 32-bit size, and the value's bytes: eight, unless it has a payload.
import { Buffer } from 'node:buffer';
import { Tag } from '../bridge/generated/constants.js';
import { header } from '../bridge/index.js';
import { Marker } from '../encoding/format.js';
import { tooLarge, Writer } from '../encoding/writer.js';
import { overLimit } from '../errors.js';
import type { Codec } from './codec.js';
import { load, type Staged, stage, weigh } from './pack.js';

const HEADER = 8;
const LONGEST_BATCH = 2 ** 31 - 1;

/** The records that have yet to be pushed. They are borrowed until the next batch is staged. */
export interface Batch {
  bytes: Uint8Array;
  start: number;
}

class RecordWriter extends Writer {
  busy = false;

  /** Returns the size of its payload. */
  record(staged: Staged): number {
    const at = this.claim(HEADER);
    const tag = this.body(staged);
    const size = this.length - at - HEADER;
    this.view.setInt32(at, tag, true);
    this.view.setInt32(at + 4, size, true);
    return tag < Tag.Latin1 ? 0 : size;
  }

  private body(staged: Staged): Tag {
    if (typeof staged === 'string')
      return this.bareText(staged) === Marker.Latin1 ? Tag.Latin1 : Tag.Utf16;
    if (typeof staged === 'object' && staged !== null) {
      const at = this.claim(staged.length);
      const { bytes, length } = staged;
      if (length > 0) this.bytes.set(bytes.length > length ? bytes.subarray(0, length) : bytes, at);
      return staged.tag;
    }
    const at = this.claim(8);
    if (typeof staged === 'number') {
      this.view.setFloat64(at, staged, true);
      return Tag.Number;
    }
    load(staged);
    this.view.setBigUint64(at, header.bits(), true);
    return header.tag();
  }
}

const newWriter = (): RecordWriter => new RecordWriter(Buffer.allocUnsafeSlow(2 ** 15));

let shared: RecordWriter | undefined;

/**
 * Stages all the values first, so that a bad one throws before any is in. That copies them, so with
 * a finite `room` it stops once they take more than that.
 */
export function stageBatch<T>(
  values: ArrayLike<T>,
  count: number,
  codec: Codec<T> | undefined,
  limit: number,
  room: number,
): Batch {
  shared ??= newWriter();
  const writer = shared.busy ? newWriter() : shared;
  writer.busy = true;
  writer.restart(LONGEST_BATCH);
  try {
    for (let i = 0, taken = 0; i < count && taken <= room; i++) {
      const staged = stage(values[i], codec, limit);
      const most = weigh(staged) * (typeof staged === 'string' ? 2 : 1);
      if (weigh(staged) > limit) throw tooLarge(limit);
      if (writer.length + 2 * HEADER + most > LONGEST_BATCH) {
        if (room !== Infinity) break;
        throw overLimit(`A batch can take at most ${LONGEST_BATCH} bytes`);
      }
      const size = writer.record(staged);
      if (size > limit) throw tooLarge(limit);
      taken += size;
    }
    return { bytes: writer.bytes.subarray(0, writer.length), start: 0 };
  } finally {
    writer.restart(0);
    writer.busy = false;
  }
}
