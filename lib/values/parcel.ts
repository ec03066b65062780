// From a value to the operands of a native call. Staging does all that can run user code or throw;
// loading can be repeated.

import { Buffer } from 'node:buffer';
import { typedArrayKind, typedArrayLength, wrongType } from '../arguments.js';
import * as connection from '../bridge/addon.js';
import { Layout, Mode, Tag, Word } from '../bridge/protocol.js';
import { LONGEST_ON_HEAP } from '../encoding/bytes.js';
import { Encoder } from '../encoding/encoder.js';
import { Marker } from '../encoding/format.js';
import { bytesOf, isFixedBuffer } from '../encoding/internals.js';
import { type Codec, encodeWith } from './codec.js';

// As constants of this module, the compiler builds their addresses into the code.
const { addon, floats, inbox, unsigneds, words } = connection;

export interface Parcel {
  readonly tag: Tag;
  readonly bytes: Uint8Array;
  readonly length: number;
}

/** A primitive that native code takes as it is, or bytes that may still be borrowed. */
export type Staged = number | boolean | null | bigint | string | Parcel;

export const CONSTANTS: readonly (boolean | null)[] = [false, true, null];

const outbox = Buffer.from(addon.buffer, Layout.Outbox, Layout.BoxBytes);
const encoder = new Encoder(outbox);

function wrap(tag: Tag, bytes: Uint8Array): Parcel {
  return { tag, bytes, length: typedArrayLength(bytes) };
}

function idleEncoder(): Encoder {
  return encoder.busy ? new Encoder(Buffer.allocUnsafe(256)) : encoder;
}

function takeFrom(used: Encoder, tag: Tag): Parcel {
  const { bytes, length } = used;
  if (bytes === outbox) return { tag, bytes, length };
  used.restart(0);
  return wrap(tag, bytes.subarray(0, length));
}

function stageLongText(text: string, limit: number): Parcel {
  const used = idleEncoder();
  used.restart(limit);
  return takeFrom(used, used.bareText(text) === Marker.Latin1 ? Tag.Latin1 : Tag.Utf16);
}

export function stageStructured(value: unknown, limit: number, asides?: object[]): Parcel {
  const used = idleEncoder();
  used.encode(value, limit, asides);
  return takeFrom(used, Tag.Structured);
}

export function stage<T>(value: T, codec: Codec<T> | undefined, limit: number): Staged {
  if (value === undefined)
    throw wrongType('value', 'anything but undefined, which means empty', value);
  if (codec !== undefined) return wrap(Tag.Custom, encodeWith(codec, value));
  if (typeof value === 'number' || typeof value === 'boolean' || value === null)
    return value as Staged;
  if (typeof value === 'string')
    return value.length <= Layout.NativeText ? value : stageLongText(value, limit);
  if (typeof value === 'bigint' && value >= -(2n ** 63n) && value < 2n ** 64n) return value;
  if (ArrayBuffer.isView(value) && typedArrayKind(value) === 'Uint8Array')
    return wrap(Buffer.isBuffer(value) ? Tag.Buffer : Tag.Bytes, bytesOf(value));
  if (isFixedBuffer(value)) return wrap(Tag.ArrayBuffer, bytesOf(value));
  return stageStructured(value, limit);
}

/** A form that stays as it is while other code runs. */
export function keep(staged: Staged): Staged {
  if (typeof staged !== 'object' || staged === null) return staged;
  const { tag, bytes, length } = staged;
  const copy = Buffer.allocUnsafe(length); // From a pool, if it is short.
  outbox.copy.call(bytes, copy, 0, 0, length);
  return wrap(tag, copy);
}

/** The bytes that it will take up, at least. */
export function weigh(staged: Staged): number {
  return typeof staged === 'string' || (typeof staged === 'object' && staged !== null)
    ? staged.length
    : 0;
}

function loadParcel({ tag, bytes, length }: Parcel): Uint8Array | undefined {
  words[Word.Tag] = tag;
  if (bytes !== outbox && length > LONGEST_ON_HEAP) {
    words[Word.Mode] = Mode.View;
    return bytes;
  }
  if (bytes !== outbox && length > 0) inbox.set(bytes);
  words[Word.Mode] = bytes === outbox ? Mode.Outbox : 0;
  words[Word.Count] = length;
  return undefined;
}

function loadScalar(staged: number | bigint | boolean | null): void {
  words[Word.Mode] = 0;
  if (typeof staged === 'bigint') {
    words[Word.Tag] = staged < 0n ? Tag.Int64 : Tag.Uint64;
    unsigneds[0] = staged;
  } else {
    words[Word.Tag] = typeof staged === 'number' ? Tag.Number : Tag.Constant;
    floats[0] = typeof staged === 'number' ? staged : CONSTANTS.indexOf(staged);
  }
}

/** Writes Tag, Mode and the rest to the exchange buffer, and returns the call's argument. */
export function load(staged: Staged): string | Uint8Array | undefined {
  if (typeof staged === 'string') {
    words[Word.Tag] = Tag.Latin1;
    words[Word.Mode] = Mode.Text;
    return staged;
  }
  if (typeof staged === 'object' && staged !== null) return loadParcel(staged);
  loadScalar(staged);
  return undefined;
}
