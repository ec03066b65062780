// Custom codecs, and the checks on what they give.
import { typedArrayKind, wrongType } from '../arguments.js';

/** Turns values into bytes and back, in place of the built-in encoding. */
export interface Codec<T> {
  /** The bytes are copied before the call returns, so the array may be reused. */
  encode(value: T): Uint8Array;
  /** The bytes are the caller's to keep. */
  decode(bytes: Uint8Array): T;
}

/** Options of `from`. */
export interface AttachOptions<T> {
  /** Encodes this attachment's values. Every attachment that reads them needs it too. */
  codec?: Codec<T> | undefined;
}

export function checkCodec(codec: unknown): Codec<unknown> | undefined {
  const { encode, decode } = Object(codec);
  if (codec === undefined || (typeof encode === 'function' && typeof decode === 'function'))
    return codec as Codec<unknown> | undefined;
  throw wrongType('codec', 'an object with encode and decode methods', codec);
}

export function encodeWith<T>(codec: Codec<T>, value: T): Uint8Array {
  const bytes = codec.encode(value);
  if (typedArrayKind(bytes) === 'Uint8Array') return bytes;
  throw wrongType('The result of codec.encode', 'a Uint8Array', bytes);
}

export function decodeWith<T>(codec: Codec<T>, bytes: Uint8Array): T {
  const value = codec.decode(bytes);
  if (value !== undefined) return value;
  throw wrongType('The result of codec.decode', 'anything but undefined', value);
}
