// Reads the primitives that a Writer wrote.
import type { Buffer } from 'node:buffer';
import { blank, LONGEST_ON_HEAP, type TextBuffer, viewOf } from './bytes.js';

// A call into the runtime for each string would cost more than all the rest. So this many bytes of
// the message become one string, the window, and short strings are cut from it. The window is small
// because each substring can keep the whole of it in memory.
const WINDOW = 512;
// Near the end of a message, fromCharCode makes a string this short quicker than a new window would.
const LONGEST_CHAR_CODE_TEXT = 8;
const { fromCharCode } = String;

export class Reader {
  protected readonly bytes: TextBuffer;
  protected readonly view: DataView;
  protected at = 0;
  private readonly buffer: ArrayBufferLike;
  private readonly offset: number;
  protected end = 0;
  private window = '';
  private windowStart = 0;
  private windowEnd = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes as TextBuffer;
    this.view = viewOf(bytes);
    this.buffer = bytes.buffer;
    this.offset = bytes.byteOffset;
  }

  protected rewind(): void {
    this.at = 0;
    this.window = '';
    this.windowEnd = 0;
  }

  protected skip(size: number): number {
    const { at } = this;
    this.at = at + size;
    return at;
  }

  /** Reads a count of things that each take a byte or more, and so cannot exceed the message's size. */
  protected size(): number {
    const size = this.view.getInt32(this.skip(4), true);
    if (size < 0 || size > this.end) throw this.malformed();
    return size;
  }

  protected float(): number {
    return this.view.getFloat64(this.skip(8), true);
  }

  protected latin1(size: number): string {
    const start = this.skip(size);
    if (this.at > this.windowEnd) return this.beyondWindow(start, size);
    return this.window.substring(start - this.windowStart, this.at - this.windowStart);
  }

  protected utf16(size: number): string {
    return this.bytes.ucs2Slice(this.skip(size), this.at);
  }

  // Not shared with `float64s`: V8 would then make arrays of doubles for integers too.
  protected int32s(): number[] {
    const length = this.size();
    const at = this.skip(4 * length);
    const { view } = this;
    const array = new Array<number>(length);
    for (let i = 0; i < length; i++) array[i] = view.getInt32(at + 4 * i, true);
    return array;
  }

  protected float64s(): number[] {
    const length = this.size();
    const at = this.skip(8 * length);
    const { view } = this;
    const array = new Array<number>(length);
    for (let i = 0; i < length; i++) array[i] = view.getFloat64(at + 8 * i, true);
    return array;
  }

  /** Reads a size and that many bytes, into an array with a buffer of its own. */
  protected blob(): Uint8Array {
    const size = this.size();
    const at = this.skip(size);
    if (size > LONGEST_ON_HEAP) {
      const copy = blank(size);
      copy.set(new Uint8Array(this.buffer, this.offset + at, size));
      return copy;
    }
    const copy = new Uint8Array(size);
    const { bytes } = this;
    for (let i = 0; i < size; i++) copy[i] = bytes[at + i];
    return copy;
  }

  protected malformed(): RangeError {
    return new RangeError(`Malformed value near byte ${this.at}`);
  }

  private beyondWindow(start: number, size: number): string {
    const { bytes, at: end } = this;
    if (size > WINDOW / 2) return bytes.latin1Slice(start, end);
    if (size > LONGEST_CHAR_CODE_TEXT || this.end - end > WINDOW / 16) {
      this.windowStart = start;
      this.windowEnd = Math.min(start + WINDOW, this.end);
      this.window = bytes.latin1Slice(start, this.windowEnd);
      return this.window.substring(0, size);
    }
    // biome-ignore format: a line for each byte says no more
    return fromCharCode(
      bytes[start], bytes[start + 1], bytes[start + 2], bytes[start + 3],
      bytes[start + 4], bytes[start + 5], bytes[start + 6], bytes[start + 7],
    ).substring(0, size);
  }
}
