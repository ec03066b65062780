// From the result of a native pop or get to a value.
import * as connection from '../bridge/addon.js';
import { Layout, Tag, Word } from '../bridge/protocol.js';
import { Decoder } from '../encoding/decoder.js';
import { DwcasError } from '../errors.js';
import { CONSTANTS } from './parcel.js';

const { addon, floats, inbox, unsigneds, words } = connection;

const decoder = new Decoder(Buffer.from(addon.buffer, Layout.Inbox, Layout.BoxBytes));

/** Room for a payload that is too long for the inbox. */
export function allocate(length: number): Buffer {
  try {
    return Buffer.allocUnsafeSlow(length);
  } catch (cause) {
    throw new DwcasError(
      'ERR_OUT_OF_MEMORY',
      `No memory for a value of ${length} bytes; it stays where it is`,
      { cause },
    );
  }
}

function unpackLong(tag: Tag, bytes: Buffer): unknown {
  switch (tag) {
    case Tag.Latin1:
      return bytes.toString('latin1');
    case Tag.Utf16:
      return bytes.toString('utf16le');
    case Tag.Structured:
      return new Decoder(bytes).decode();
    case Tag.Buffer:
      return bytes;
    default:
      return new Uint8Array(bytes.buffer);
  }
}

/**
 * The value that the last call gave; for a codec's value, its bytes. `text` is what the call
 * returned, and `fetch` supplies a payload that is too long for the inbox.
 */
export function unpack(text: string | undefined, fetch: (length: number) => Buffer): unknown {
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
  return unpackLong(tag, fetch(length));
}
