// Keys as bytes that sort as the keys do, and are equal exactly when `Map` finds the keys equal.
//
// The first byte is the kind. A number is its big-endian bits, flipped so as to ascend. A bigint is
// a sign, a length and its magnitude, all inverted if it is negative. A string is its code units,
// each as 1 to 3 bytes in the manner of UTF-8, so lone surrogates survive.

import { wrongType } from '../arguments.js';
import { Area } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';

const { header, keyArea } = bridge;

/** What sets and maps take as keys. They are compared as `Map` compares them. */
export type Key = string | number | bigint;

const enum Kind {
  Number,
  Negative,
  BigInt,
  Text,
}

// Set in the first byte of a claim's key.
const CLAIM = 0x80;
const UNITS_PER_CHUNK = 4096;

const keyView = new DataView(keyArea.buffer, keyArea.byteOffset, keyArea.length);

function invert(bytes: Uint8Array, end: number): void {
  for (let i = 1; i < end; i++) bytes[i] = ~bytes[i];
}

function writeNumber(key: number): void {
  keyArea[0] = Kind.Number;
  // Adding zero turns -0 into 0. A NaN may have any bits, so one pattern stands for them all.
  if (Number.isNaN(key)) keyView.setBigUint64(1, 0x7ff8_0000_0000_0000n);
  else keyView.setFloat64(1, key + 0);
  if (key < 0) invert(keyArea, 9);
  else keyArea[1] ^= 0x80;
}

function writeText(key: string, bytes: Uint8Array): number {
  bytes[0] = Kind.Text;
  let at = 1;
  for (let i = 0; i < key.length; i++) {
    const unit = key.charCodeAt(i);
    if (unit < 0x80) {
      bytes[at++] = unit;
      continue;
    }
    if (unit < 0x800) {
      bytes[at++] = 0xc0 | (unit >> 6);
    } else {
      bytes[at++] = 0xe0 | (unit >> 12);
      bytes[at++] = 0x80 | ((unit >> 6) & 0x3f);
    }
    bytes[at++] = 0x80 | (unit & 0x3f);
  }
  return at;
}

function encodeBigInt(key: bigint): Buffer {
  const hex = (key < 0n ? -key : key).toString(16);
  const bytes = Buffer.from(`0000000000${hex.length % 2 === 0 ? '' : '0'}${hex}`, 'hex');
  bytes[0] = key < 0n ? Kind.Negative : Kind.BigInt;
  bytes.writeUInt32BE(bytes.length, 1);
  if (key < 0n) invert(bytes, bytes.length);
  return bytes;
}

function encodeLongText(key: string): Uint8Array {
  // A pair of surrogates takes 4 bytes in UTF-8 and 6 here.
  const bytes = Buffer.allocUnsafe(1 + Math.min(3 * key.length, 2 * Buffer.byteLength(key)));
  return bytes.subarray(0, writeText(key, bytes));
}

/** Makes encoded bytes the key of the next native call, and returns the argument that goes with it. */
export function loadKeyBytes(bytes: Uint8Array): bridge.LongKey {
  header.setKeyLength(bytes.length);
  if (bytes.length > Area.KeyBytes) return bytes;
  keyArea.set(bytes);
  return undefined;
}

/** Makes `key` the key of the next native call, and returns the argument that goes with it. */
export function loadKey(key: Key): bridge.LongKey {
  if (typeof key === 'string') {
    if (3 * key.length >= Area.KeyBytes) return loadKeyBytes(encodeLongText(key));
    header.setKeyLength(writeText(key, keyArea));
  } else if (typeof key === 'number') {
    writeNumber(key);
    header.setKeyLength(9);
  } else if (typeof key === 'bigint') {
    return loadKeyBytes(encodeBigInt(key));
  } else {
    throw wrongType('key', 'a string, a number or a bigint', key);
  }
  return undefined;
}

/** Loads the key under which a cache records who is loading `key`. No value has such a key. */
export function loadClaimKey(key: Key): bridge.LongKey {
  const longKey = loadKey(key);
  (longKey ?? keyArea)[0] |= CLAIM;
  return longKey;
}

export function isClaimKey(encoded: Uint8Array): boolean {
  return (encoded[0] & CLAIM) !== 0;
}

function decodeText(bytes: Uint8Array): string {
  let text = '';
  for (let at = 1; at < bytes.length; ) {
    const units: number[] = [];
    while (at < bytes.length && units.length < UNITS_PER_CHUNK) {
      let unit = bytes[at++];
      if (unit >= 0xe0)
        unit = ((unit & 0x0f) << 12) | ((bytes[at++] & 0x3f) << 6) | (bytes[at++] & 0x3f);
      else if (unit >= 0xc0) unit = ((unit & 0x1f) << 6) | (bytes[at++] & 0x3f);
      units.push(unit);
    }
    text += String.fromCharCode(...units);
  }
  return text;
}

export function decodeKey(encoded: Uint8Array): Key {
  const kind: Kind = encoded[0];
  if (kind === Kind.Text) return decodeText(encoded);
  const bytes = Buffer.from(encoded);
  if (kind === Kind.Number) {
    if (bytes[1] < 0x80) invert(bytes, 9);
    else bytes[1] ^= 0x80;
    return bytes.readDoubleBE(1);
  }
  if (kind === Kind.Negative) invert(bytes, bytes.length);
  const magnitude = BigInt(`0x${bytes.toString('hex', 5)}`);
  return kind === Kind.Negative ? -magnitude : magnitude;
}
