// From the result of a native pop to a value.
import { addon, floats, inbox, unsigneds, words } from '../addon.js';
import { Decoder } from '../codec/decoder.js';
import { DwcasError } from '../errors.js';
import { Layout, Tag, Word } from '../protocol.js';
import { CONSTANTS } from './parcel.js';

const decoder = new Decoder(Buffer.from(addon.buffer, Layout.Inbox, Layout.BoxBytes));

/** Fetches a payload that native code has kept in hand, or puts it back if there is no memory. */
function receive(length: number): Buffer {
  let bytes: Buffer;
  try {
    bytes = Buffer.allocUnsafeSlow(length);
  } catch (cause) {
    addon.receive();
    throw new DwcasError(
      'ERR_OUT_OF_MEMORY',
      `No memory for an item of ${length} bytes; it stays in the container`,
      { cause },
    );
  }
  addon.receive(bytes);
  return bytes;
}

/** The value that the last pop took; for a codec's item, its bytes. `text` is what the pop returned. */
export function unpack(text: string | undefined): unknown {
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
    case Tag.Latin1:
      return receive(length).toString('latin1');
    case Tag.Utf16:
      return receive(length).toString('utf16le');
    case Tag.Structured:
      return (length <= Layout.BoxBytes ? decoder : new Decoder(receive(length))).decode();
    case Tag.Buffer:
      return length <= Layout.InboxedBytes
        ? Buffer.from(inbox.slice(0, length).buffer)
        : receive(length);
    default:
      return length <= Layout.InboxedBytes
        ? inbox.slice(0, length)
        : new Uint8Array(receive(length).buffer);
  }
}
