// Raw bytes and text, by the quickest means that the runtime has.
import { Buffer } from 'node:buffer';

/** Buffer's own text methods, without the argument handling that costs more than a short copy. */
export interface TextBuffer extends Buffer {
  latin1Write(text: string, offset: number, length: number): number;
  ucs2Write(text: string, offset: number, length: number): number;
  latin1Slice(start: number, end: number): string;
  ucs2Slice(start: number, end: number): string;
}

/** V8 keeps a typed array this short on its heap, and must move it to give out its buffer. */
export const LONGEST_ON_HEAP = 64;

const WIDE = /[\u0100-\uffff]/;
const LONGEST_SPARE = 32 * 2 ** 20;

// Under a test runner, Buffer may belong to another realm, and its memory would then fail the caller's
// `instanceof ArrayBuffer`.
const buffersAreLocal = Buffer.alloc(0).buffer instanceof ArrayBuffer;

export function isLatin1(text: string): boolean {
  if (!WIDE.test(text)) return true;
  // RegExp.input keeps the subject of the last match alive, so replace `text` with a short one.
  WIDE.test('\u0100');
  return false;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** An uninitialized array with a buffer of its own. Write every byte, or old memory will leak. */
export function blank(length: number): Uint8Array {
  if (!buffersAreLocal) return new Uint8Array(length);
  return new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
}

/** Room for one long message at a time. It is reused, since fresh pages cost more than a copy. */
export class Spare {
  #kept: WeakRef<Buffer> | undefined;

  /** At least `size` bytes. They may be the last call's, so that result must be finished with. */
  take(size: number): Buffer {
    if (size > LONGEST_SPARE) return Buffer.allocUnsafeSlow(size);
    let bytes = this.#kept?.deref();
    if (bytes === undefined || bytes.length < size) {
      bytes = Buffer.allocUnsafeSlow(2 ** Math.ceil(Math.log2(size)));
      this.#kept = new WeakRef(bytes);
    }
    return bytes;
  }
}
