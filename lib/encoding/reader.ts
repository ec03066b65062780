// Reads the primitives that a Writer wrote.
import type { Buffer } from 'node:buffer';
import { blank, LONGEST_ON_HEAP, type TextBuffer, viewOf } from './bytes.js';
import { Marker } from './format.js';

// V8 copies a string this short. A longer one made by joining would be a rope.
const LONGEST_JOINED_TEXT = 12;
const { fromCharCode } = String;

export class Reader {
  protected readonly bytes: TextBuffer;
  protected readonly view: DataView;
  protected at = 0;
  private readonly buffer: ArrayBufferLike;
  private readonly offset: number;
  private chunk = '';
  private chunkAt = 0;
  private chunkSize = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes as TextBuffer;
    this.view = viewOf(bytes);
    this.buffer = bytes.buffer;
    this.offset = bytes.byteOffset;
  }

  protected rewind(): void {
    this.at = 0;
    this.chunk = '';
    this.chunkSize = 0;
  }

  protected skip(size: number): number {
    const { at } = this;
    this.at = at + size;
    return at;
  }

  /** A count of things that each take a byte or more. */
  protected size(): number {
    const size = this.view.getInt32(this.skip(4), true);
    if (size < 0 || size > this.bytes.length) throw this.malformed();
    return size;
  }

  protected float(): number {
    return this.view.getFloat64(this.skip(8), true);
  }

  protected shortText(): string {
    const start = this.chunkAt;
    this.chunkAt = start + this.bytes[this.at++];
    return this.chunk.substring(start, this.chunkAt);
  }

  protected longText(marker: Marker): string {
    const size = this.size();
    return this.textAt(marker, this.skip(size), size);
  }

  protected openChunk(): void {
    this.skip(this.chunkSize);
    const start = this.size();
    const marker = this.bytes[this.at++];
    this.chunkSize = this.size();
    this.chunk = this.textAt(marker, start, this.chunkSize);
    this.chunkAt = 0;
  }

  // These two are apart so that each makes one kind of array.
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

  /** A copy that is the whole of its buffer. */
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

  private textAt(marker: Marker, start: number, size: number): string {
    const { bytes } = this;
    const end = start + size;
    if (marker === Marker.Utf16) return bytes.ucs2Slice(start, end);
    if (size > LONGEST_JOINED_TEXT) return bytes.latin1Slice(start, end);
    let text = '';
    let at = start;
    for (; at + 4 <= end; at += 4)
      text += fromCharCode(bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]);
    for (; at < end; at++) text += fromCharCode(bytes[at]);
    return text;
  }
}
