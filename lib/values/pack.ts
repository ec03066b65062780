// From a value to the operands of a native call. Staging does all that can run user code or throw;
// loading can be repeated.

import { Buffer } from 'node:buffer';
import { typedArrayKind, typedArrayLength, wrongType } from '../arguments.js';
import { Limit, PayloadPlace, Tag } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';
import { LONGEST_ON_HEAP } from '../encoding/bytes.js';
import { Encoder } from '../encoding/encoder.js';
import { Marker } from '../encoding/format.js';
import { bytesOf, isFixedBuffer } from '../encoding/internals.js';
import { type Codec, encodeWith } from './codec.js';

const { encoderArea, header } = bridge;
const dataBytes = bridge.dataArea.bytes;

/** A value as the first `length` of some bytes. */
export interface EncodedValue {
  readonly tag: Tag;
  readonly bytes: Uint8Array;
  readonly length: number;
}

/** A primitive that native code takes as it is, or bytes that may still be borrowed. */
export type Staged = number | boolean | null | bigint | string | EncodedValue;

export const CONSTANTS: readonly (boolean | null)[] = [false, true, null];

const encoder = new Encoder(encoderArea);

function wrap(tag: Tag, bytes: Uint8Array): EncodedValue {
  return { tag, bytes, length: typedArrayLength(bytes) };
}

function idleEncoder(): Encoder {
  return encoder.busy ? new Encoder(Buffer.allocUnsafe(256)) : encoder;
}

function takeFrom(used: Encoder, tag: Tag): EncodedValue {
  const { bytes, length } = used;
  if (bytes === encoderArea) return { tag, bytes, length };
  used.restart(0);
  return wrap(tag, bytes.subarray(0, length));
}

function stageLongText(text: string, limit: number): EncodedValue {
  const used = idleEncoder();
  used.restart(limit);
  return takeFrom(used, used.bareText(text) === Marker.Latin1 ? Tag.Latin1 : Tag.Utf16);
}

export function stageStructured(value: unknown, limit: number, outOfBand?: object[]): EncodedValue {
  const used = idleEncoder();
  used.encode(value, limit, outOfBand);
  return takeFrom(used, Tag.Structured);
}

export function stage<T>(value: T, codec: Codec<T> | undefined, limit: number): Staged {
  if (value === undefined)
    throw wrongType('value', 'anything but undefined, which means empty', value);
  if (codec !== undefined) return wrap(Tag.Custom, encodeWith(codec, value));
  if (typeof value === 'number' || typeof value === 'boolean' || value === null)
    return value as Staged;
  if (typeof value === 'string')
    return value.length <= Limit.NativeText ? value : stageLongText(value, limit);
  if (typeof value === 'bigint' && value >= -(2n ** 63n) && value < 2n ** 64n) return value;
  if (ArrayBuffer.isView(value) && typedArrayKind(value) === 'Uint8Array')
    return wrap(Buffer.isBuffer(value) ? Tag.Buffer : Tag.Bytes, bytesOf(value));
  if (isFixedBuffer(value)) return wrap(Tag.ArrayBuffer, bytesOf(value));
  return stageStructured(value, limit);
}

/** Copies any borrowed bytes, so that the value stays as it is while other code runs. */
export function keep(staged: Staged): Staged {
  if (typeof staged !== 'object' || staged === null) return staged;
  const { tag, bytes, length } = staged;
  const copy = Buffer.allocUnsafe(length); // From a pool, if it is short.
  encoderArea.copy.call(bytes, copy, 0, 0, length);
  return wrap(tag, copy);
}

/** The bytes that it will take up, at least. */
export function weigh(staged: Staged): number {
  return typeof staged === 'string' || (typeof staged === 'object' && staged !== null)
    ? staged.length
    : 0;
}

function loadEncoded({ tag, bytes, length }: EncodedValue): Uint8Array | undefined {
  if (bytes === encoderArea) {
    header.setPayload(tag, PayloadPlace.EncoderArea, length);
  } else if (length > LONGEST_ON_HEAP) {
    header.setPayload(tag, PayloadPlace.BytesArgument, 0);
    return bytes;
  } else {
    if (length > 0) dataBytes.set(bytes);
    header.setPayload(tag, PayloadPlace.DataArea, length);
  }
  return undefined;
}

/** Makes it the value of the next native call, and returns the argument that goes with it. */
export function load(staged: Staged): bridge.Payload {
  if (typeof staged === 'string') {
    header.setPayload(Tag.Latin1, PayloadPlace.StringArgument, 0);
    return staged;
  }
  if (typeof staged === 'object' && staged !== null) return loadEncoded(staged);
  if (typeof staged === 'number') header.setNumber(Tag.Number, staged);
  else if (typeof staged === 'bigint') header.setBigInt(staged);
  else header.setNumber(Tag.Constant, CONSTANTS.indexOf(staged));
  return undefined;
}
