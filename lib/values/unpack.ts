// From the result of a native pop or get to a value.
import { Buffer } from 'node:buffer';
import { Limit, Tag } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';
import { blank, Spare } from '../encoding/bytes.js';
import { Decoder } from '../encoding/decoder.js';
import { DwcasError } from '../errors.js';
import { CONSTANTS } from './pack.js';

const { dataArea, header } = bridge;
const dataBytes = dataArea.bytes;

const decoder = new Decoder(dataArea.buffer);

const spare = new Spare();

function isRaw(tag: Tag): boolean {
  return tag >= Tag.Bytes && tag !== Tag.Structured;
}

/** Room for the payload that the last call found too long. `before` is the room that it was given. */
export function makeRoom(before: Uint8Array | undefined): Uint8Array {
  const length = header.length();
  try {
    // A byte array is its own room. Otherwise room only grows, so changing items cannot outrun it.
    if (before === undefined && isRaw(header.tag())) return blank(length);
    return spare.take(length);
  } catch (cause) {
    throw new DwcasError(
      'ERR_OUT_OF_MEMORY',
      `No memory for a value of ${length} bytes; it stays where it is`,
      { cause },
    );
  }
}

function ownBytes(length: number, room: Uint8Array | undefined): Uint8Array {
  if (room === undefined) return dataBytes.slice(0, length);
  if (room.length === length && !Buffer.isBuffer(room)) return room;
  return new Uint8Array(room.subarray(0, length));
}

function unpackPayload(tag: Tag, length: number, room: Uint8Array | undefined): unknown {
  if (tag === Tag.Buffer) return Buffer.from(ownBytes(length, room).buffer);
  if (tag === Tag.ArrayBuffer) return ownBytes(length, room).buffer;
  if (isRaw(tag)) return ownBytes(length, room);
  if (room === undefined) return decoder.decode(length);
  const bytes = Buffer.from(room.buffer, 0, length);
  if (tag === Tag.Structured) return new Decoder(bytes).decode(length);
  return bytes.toString(tag === Tag.Latin1 ? 'latin1' : 'utf16le');
}

/**
 * The value that the last call gave; for a codec's value, its bytes. `text` is what the call
 * returned, and `room` what it was given.
 */
export function unpack(text: string | undefined, room: Uint8Array | undefined): unknown {
  if (text !== undefined) return text;
  const tag: Tag = header.tag();
  switch (tag) {
    case Tag.Number:
      return header.number();
    case Tag.Constant:
      return CONSTANTS[header.number()];
    case Tag.Int64:
      return BigInt.asIntN(64, header.bits());
    case Tag.Uint64:
      return header.bits();
    default: {
      const length = header.length();
      return unpackPayload(tag, length, length > Limit.BriefPayload ? room : undefined);
    }
  }
}
