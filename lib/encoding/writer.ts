// Appends primitives to a buffer that grows, up to a limit.
import type { Buffer } from 'node:buffer';
import { DwcasError } from '../errors.js';
import { isLatin1, Spare, type TextBuffer, viewOf } from './bytes.js';
import { Marker } from './format.js';

const LONGEST_SHORT_TEXT = 255;
// A string that is cut from a chunk can keep the whole of it in memory.
const LONGEST_CHUNK = 1024;
const LONGEST_LOOPED_TEXT = 12;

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
  private room = 0;
  private limit = 0;
  private chunk = '';
  /** Where the open chunk's offset and size go, or 0. */
  private chunkAt = 0;
  private readonly spare = new Spare();

  constructor(
    private readonly home: Buffer,
    private readonly homeView: DataView = viewOf(home),
  ) {
    this.bytes = home as TextBuffer;
    this.view = homeView;
  }

  /** Starts again at home, letting go of any larger buffer and any text. */
  restart(limit: number): void {
    this.bytes = this.home as TextBuffer;
    this.view = this.homeView;
    this.room = this.home.length;
    this.length = 0;
    this.limit = limit;
    this.chunk = '';
    this.chunkAt = 0;
  }

  /** Refuses at once what is sure to pass the limit. */
  expect(size: number): void {
    if (this.length + size > this.limit) throw tooLarge(this.limit);
  }

  /** Makes room for `size` more bytes, and returns where they go. It may replace the buffer. */
  claim(size: number): number {
    const at = this.length;
    if (at + size > this.room) this.grow(size);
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
    if (length > LONGEST_SHORT_TEXT) {
      this.sizedText(this.claim(5), text);
      return;
    }
    if (this.chunkAt === 0 || this.chunk.length + length > LONGEST_CHUNK) this.openChunk();
    this.chunk += text;
    const at = this.claim(2);
    this.bytes[at] = Marker.ShortText;
    this.bytes[at + 1] = length;
  }

  /** Appends only the text's own bytes, and returns how they are to be read. */
  bareText(text: string): Marker.Latin1 | Marker.Utf16 {
    const { length } = text;
    const at = this.claim(length);
    if (length <= LONGEST_LOOPED_TEXT) {
      const { bytes } = this;
      let all = 0;
      for (let i = 0; i < length; i++) {
        const code = text.charCodeAt(i);
        all |= code;
        bytes[at + i] = code;
      }
      if (all <= 0xff) return Marker.Latin1;
    } else if (isLatin1(text)) {
      this.bytes.latin1Write(text, at, length);
      return Marker.Latin1;
    }
    this.claim(length);
    this.bytes.ucs2Write(text, at, 2 * length);
    return Marker.Utf16;
  }

  /** `source` must be `size` bytes long. */
  blob(source: Uint8Array, size: number): void {
    const at = this.claim(4 + size);
    this.view.setInt32(at, size, true);
    if (size > 0) this.bytes.set(source, at + 4);
  }

  protected closeChunk(): void {
    if (this.chunkAt === 0) return;
    this.view.setInt32(this.chunkAt, this.length, true);
    this.sizedText(this.chunkAt + 4, this.chunk);
    this.chunk = '';
  }

  private openChunk(): void {
    this.marker(Marker.Chunk);
    this.closeChunk();
    this.chunkAt = this.claim(9);
  }

  /** Appends the text, and puts its marker and size at `header`. */
  private sizedText(header: number, text: string): void {
    const start = this.length;
    const marker = this.bareText(text);
    this.bytes[header] = marker;
    this.view.setInt32(header + 1, this.length - start, true);
  }

  private grow(size: number): void {
    this.expect(size);
    const larger = this.spare.take(Math.min(2 * this.length + size, this.limit));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger as TextBuffer;
    this.view = viewOf(larger);
    this.room = Math.min(larger.length, this.limit);
  }
}

function isInt32(value: number): boolean {
  return (value | 0) === value && (value !== 0 || 1 / value > 0);
}
