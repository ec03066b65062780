// Appends primitives to a buffer that grows, up to a limit.
import type { Buffer } from 'node:buffer';
import { DwcasError } from '../errors.js';
import { isLatin1, Spare, type TextBuffer, viewOf } from './bytes.js';
import { Marker } from './format.js';

// Text up to this length is copied by a loop. For longer text, a call into the runtime is quicker.
const LONGEST_LOOPED_TEXT = 48;

export function tooLarge(limit: number): DwcasError {
  return new DwcasError(
    'ERR_VALUE_TOO_LARGE',
    `The value is over the limit of ${limit} bytes (maxBytes, and at most 1 GiB)`,
  );
}

export class Writer {
  bytes: TextBuffer;
  length = 0;
  protected view: DataView;
  private capacity = 0;
  private limit = 0;
  private readonly spare = new Spare();

  constructor(
    private readonly initial: Buffer,
    private readonly initialView: DataView = viewOf(initial),
  ) {
    this.bytes = initial as TextBuffer;
    this.view = initialView;
  }

  /** Starts a new message in the initial buffer, letting go of any larger one. */
  restart(limit: number): void {
    this.bytes = this.initial as TextBuffer;
    this.view = this.initialView;
    this.capacity = this.initial.length;
    this.length = 0;
    this.limit = limit;
  }

  /** Throws if `size` more bytes would pass the limit, before any work is spent on them. */
  expect(size: number): void {
    if (this.length + size > this.limit) throw tooLarge(this.limit);
  }

  /** Makes room for `size` more bytes, and returns where they go. It may replace the buffer. */
  claim(size: number): number {
    const at = this.length;
    if (at + size > this.capacity) this.grow(size);
    this.length = at + size;
    return at;
  }

  marker(marker: Marker): void {
    const at = this.claim(1);
    this.bytes[at] = marker;
  }

  counted(marker: Marker, count: number): void {
    const at = this.claim(5);
    this.bytes[at] = marker;
    this.view.setInt32(at + 1, count, true);
  }

  float(marker: Marker, value: number): void {
    const at = this.claim(9);
    this.bytes[at] = marker;
    this.view.setFloat64(at + 1, value, true);
  }

  number(value: number): void {
    if (isInt32(value)) this.counted(Marker.Int32, value);
    else this.float(Marker.Float64, value);
  }

  bigint(value: bigint): void {
    if (BigInt.asIntN(64, value) === value) {
      const at = this.claim(9);
      this.bytes[at] = Marker.BigInt64;
      this.view.setBigInt64(at + 1, value, true);
    } else {
      this.marker(Marker.BigInt);
      this.text(value.toString(16));
    }
  }

  /** Writes a whole array and returns true, if it holds only numbers. */
  numbers(values: readonly unknown[]): boolean {
    const { length } = values;
    let whole = true;
    for (let i = 0; i < length; i++) {
      const value = values[i];
      if (typeof value !== 'number') return false;
      whole &&= isInt32(value);
    }
    this.counted(whole ? Marker.Int32s : Marker.Float64s, length);
    const at = this.claim(length * (whole ? 4 : 8));
    const { view } = this;
    if (whole)
      for (let i = 0; i < length; i++) view.setInt32(at + 4 * i, values[i] as number, true);
    else for (let i = 0; i < length; i++) view.setFloat64(at + 8 * i, values[i] as number, true);
    return true;
  }

  text(text: string): void {
    const { length } = text;
    if (length > LONGEST_LOOPED_TEXT) {
      this.longText(text);
      return;
    }
    const start = this.claim(2 + length);
    const { bytes } = this;
    bytes[start] = Marker.ShortText;
    bytes[start + 1] = length;
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      if (code > 0xff) {
        this.wideText(text, start);
        return;
      }
      bytes[start + 2 + i] = code;
    }
  }

  /** Appends only the text's own bytes, and returns how they are to be read. */
  bareText(text: string): Marker.Latin1 | Marker.Utf16 {
    const { length } = text;
    const at = this.claim(length);
    if (isLatin1(text)) {
      this.bytes.latin1Write(text, at, length);
      return Marker.Latin1;
    }
    this.claim(length);
    this.bytes.ucs2Write(text, at, 2 * length);
    return Marker.Utf16;
  }

  /** Writes a size and then the bytes. `source` must be `size` bytes long. */
  blob(source: Uint8Array, size: number): void {
    const at = this.claim(4 + size);
    this.view.setInt32(at, size, true);
    if (size > 0) this.bytes.set(source, at + 4);
  }

  private wideText(text: string, start: number): void {
    const { length } = text;
    this.length = start;
    this.counted(Marker.Utf16, 2 * length);
    const at = this.claim(2 * length);
    const { view } = this;
    for (let i = 0; i < length; i++) view.setUint16(at + 2 * i, text.charCodeAt(i), true);
  }

  private longText(text: string): void {
    const at = this.claim(5);
    const marker = this.bareText(text);
    this.bytes[at] = marker;
    this.view.setInt32(at + 1, this.length - at - 5, true);
  }

  private grow(size: number): void {
    this.expect(size);
    const larger = this.spare.take(Math.min(2 * this.length + size, this.limit));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger as TextBuffer;
    this.view = viewOf(larger);
    this.capacity = Math.min(larger.length, this.limit);
  }
}

function isInt32(value: number): boolean {
  return (value | 0) === value && (value !== 0 || 1 / value > 0);
}
