// Appends primitives to a buffer that grows, up to a limit.
import { DwcasError } from '../errors.js';
import { isLatin1, Marker, type TextBuffer, viewOf } from './format.js';

const LONGEST_LOOPED_TEXT = 32;

export function tooLarge(limit: number): DwcasError {
  return new DwcasError(
    'ERR_VALUE_TOO_LARGE',
    `The value is over the limit of ${limit} bytes (maxBytes, and at most 1 GiB)`,
  );
}

export class Writer {
  bytes: TextBuffer;
  length = 0;
  #view: DataView;
  #limit = 0;

  constructor(
    protected readonly home: Buffer,
    private readonly homeView: DataView = viewOf(home),
  ) {
    this.bytes = home as TextBuffer;
    this.#view = homeView;
  }

  /** Starts again at home, letting go of any larger buffer. */
  restart(limit: number): void {
    this.bytes = this.home as TextBuffer;
    this.#view = this.homeView;
    this.length = 0;
    this.#limit = limit;
  }

  /** Refuses at once what is sure to pass the limit. */
  expect(size: number): void {
    if (this.length + size > this.#limit) throw tooLarge(this.#limit);
  }

  /** Makes room for `size` more bytes, and returns where they go. It may replace the buffer. */
  #claim(size: number): number {
    const at = this.length;
    this.length = at + size;
    if (this.length > this.bytes.length) this.#grow(at);
    return at;
  }

  #grow(used: number): void {
    if (this.length > this.#limit) throw tooLarge(this.#limit);
    const larger = Buffer.allocUnsafeSlow(Math.min(2 * this.length, this.#limit));
    this.bytes.copy(larger, 0, 0, used);
    this.bytes = larger as TextBuffer;
    this.#view = viewOf(larger);
  }

  marker(marker: Marker): void {
    const at = this.#claim(1);
    this.bytes[at] = marker;
  }

  counted(marker: Marker, count: number): void {
    const at = this.#claim(5);
    this.bytes[at] = marker;
    this.#view.setInt32(at + 1, count, true);
  }

  number(value: number): void {
    if ((value | 0) === value && (value !== 0 || 1 / value > 0)) {
      this.counted(Marker.Int32, value);
      return;
    }
    const at = this.#claim(9);
    this.bytes[at] = Marker.Float64;
    this.#view.setFloat64(at + 1, value, true);
  }

  text(text: string): void {
    const length = text.length;
    if (length <= LONGEST_LOOPED_TEXT) {
      const at = this.#claim(2 + length);
      const bytes = this.bytes;
      let all = 0;
      for (let i = 0; i < length; i++) {
        const code = text.charCodeAt(i);
        all |= code;
        bytes[at + 2 + i] = code;
      }
      bytes[at] = Marker.ShortText;
      bytes[at + 1] = length;
      if (all <= 0xff) return;
      this.length = at;
    }
    const narrow = isLatin1(text);
    const size = narrow ? length : 2 * length;
    this.counted(narrow ? Marker.Latin1 : Marker.Utf16, size);
    const at = this.#claim(size);
    if (narrow) this.bytes.latin1Write(text, at, size);
    else this.bytes.write(text, at, size, 'utf16le');
  }

  words(marker: Marker, words: Int32Array): void {
    const at = this.#claim(1 + 4 * words.length);
    const view = this.#view;
    this.bytes[at] = marker;
    for (let i = 0; i < words.length; i++) view.setInt32(at + 1 + 4 * i, words[i], true);
  }

  blob(marker: Marker, bytes: Uint8Array): void {
    this.counted(marker, bytes.length);
    const at = this.#claim(bytes.length);
    this.bytes.set(bytes, at);
  }
}
