// The parts of the exchange buffer that many calls share: the value, the key and the data area.
import { Buffer } from 'node:buffer';
import * as connection from './connection.js';
import { Area, Header, type PayloadPlace, type Status, Tag } from './generated/constants.js';

// As constants of this module, the compiler builds their addresses into the code.
const { addon, floats, unsigneds, words } = connection;

/** The argument that goes with a loaded value, unless all of it is in the exchange buffer. */
export type Payload = string | Uint8Array | undefined;

/** The argument that goes with a loaded key, if that is too long for the key area. */
export type LongKey = Uint8Array | undefined;

/** Results, and operands that are written just before a call. Any call may overwrite it. */
export const dataArea = {
  bytes: new Uint8Array(addon.buffer, Area.Data, Area.DataBytes),
  words: new Uint32Array(addon.buffer, Area.Data, Area.DataBytes / 4),
  numbers: new Float64Array(addon.buffer, Area.Data, Area.DataBytes / 8),
  buffer: Buffer.from(addon.buffer, Area.Data, Area.DataBytes),
};

/** Where a value is encoded. No call overwrites it, so the value's getters may make calls. */
export const encoderArea: Buffer = Buffer.from(addon.buffer, Area.Encoder, Area.EncoderBytes);

export const keyArea: Uint8Array = new Uint8Array(addon.buffer, Area.Key, Area.KeyBytes);

/** The header: the value and key that the next call takes, and the value that the last one gave. */
export const header = {
  setNumber(tag: Tag.Number | Tag.Constant, value: number): void {
    words[Header.Tag] = tag;
    floats[Header.Bits] = value;
  },

  setBigInt(value: bigint): void {
    words[Header.Tag] = value < 0n ? Tag.Int64 : Tag.Uint64;
    unsigneds[Header.Bits] = value;
  },

  /** The `length` matters only for a payload in the exchange buffer. */
  setPayload(tag: Tag, place: PayloadPlace, length: number): void {
    words[Header.Tag] = tag;
    words[Header.Place] = place;
    words[Header.Length] = length;
  },

  setKeyLength(length: number): void {
    words[Header.KeyLength] = length;
  },

  /** For code that serves several calls. Each call's own status has a narrower type. */
  status(): Status {
    return words[Header.Status];
  },

  tag(): Tag {
    return words[Header.Tag];
  },

  /** The bytes of a payload, or of other data. */
  length(): number {
    return words[Header.Length];
  },

  number(): number {
    return floats[Header.Bits];
  },

  bits(): bigint {
    return unsigneds[Header.Bits];
  },
};
