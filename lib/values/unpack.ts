// From the result of a native pop or get to a value.
import { Buffer } from 'node:buffer';
import * as connection from '../bridge/addon.js';
import { Layout, Tag, Word } from '../bridge/protocol.js';
import { blank, Spare } from '../encoding/bytes.js';
import { Decoder } from '../encoding/decoder.js';
import { DwcasError } from '../errors.js';
import { CONSTANTS } from './parcel.js';

const { addon, floats, inbox, unsigneds, words } = connection;

const decoder = new Decoder(Buffer.from(addon.buffer, Layout.Inbox, Layout.BoxBytes));

const spare = new Spare();

/** Room for a payload that is too long for the inbox. Unless it will be the value, it is lent. */
export function allocate(length: number, tag: Tag = Tag.Bytes): Uint8Array {
  try {
    if (tag === Tag.Buffer) return Buffer.allocUnsafeSlow(length);
    return tag === Tag.Bytes || tag === Tag.Custom
      ? blank(length)
      : spare.take(length).subarray(0, length);
  } catch (cause) {
    throw new DwcasError(
      'ERR_OUT_OF_MEMORY',
      `No memory for a value of ${length} bytes; it stays where it is`,
      { cause },
    );
  }
}

function unpackLong(tag: Tag, bytes: Uint8Array): unknown {
  switch (tag) {
    case Tag.Latin1:
      return (bytes as Buffer).toString('latin1');
    case Tag.Utf16:
      return (bytes as Buffer).toString('utf16le');
    case Tag.Structured:
      return new Decoder(bytes as Buffer).decode();
    default:
      return bytes;
  }
}

/**
 * The value that the last call gave; for a codec's value, its bytes. `text` is what the call
 * returned, and `fetch` supplies a payload that is too long for the inbox.
 */
export function unpack(
  text: string | undefined,
  fetch: (length: number, tag: Tag) => Uint8Array,
): unknown {
  if (text !== undefined) return text;
  const tag: Tag = words[Word.Tag];
  const length = words[Word.Count];
  switch (tag) {
    case Tag.Number:
      return floats[0];
    case Tag.Constant:
      return CONSTANTS[floats[0]];
    case Tag.Int64:
      return BigInt.asIntN(64, unsigneds[0]);
    case Tag.Uint64:
      return unsigneds[0];
    case Tag.Structured:
      if (length <= Layout.BoxBytes) return decoder.decode();
      break;
    case Tag.Buffer:
      if (length <= Layout.InboxedBytes) return Buffer.from(inbox.slice(0, length).buffer);
      break;
    case Tag.Bytes:
    case Tag.Custom:
      if (length <= Layout.InboxedBytes) return inbox.slice(0, length);
  }
  return unpackLong(tag, fetch(length, tag));
}
