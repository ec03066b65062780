// Reads what the encoder wrote. It runs no user code, and its results alias nothing.
import { deserialize } from 'node:v8';
import { LONGEST_LISTED_ARRAY } from './arrays.js';
import { ERRORS, Marker, type TextBuffer, viewOf } from './format.js';
import { defineOwn, readShape, type ValueSource } from './shapes.js';

const ABSENT = Symbol('absent');
const LONGEST_JOINED_TEXT = 12;
const OBJECTS_KEPT = 64;
const VIEW_NAME = /^(DataView|\w+\d\w*Array)$/;
const { fromCharCode } = String;

function makeView(kind: string, buffer: ArrayBuffer): ArrayBufferView {
  if (kind === 'Buffer') return Buffer.from(buffer);
  if (!VIEW_NAME.test(kind)) throw new RangeError('Malformed view');
  return new (Reflect.get(globalThis, kind) as Uint8ArrayConstructor)(buffer);
}

// V8 gives `new Array(n)` a slot for every hole, unless n is huge.
function holes(length: number): unknown[] {
  const array = new Array(length > LONGEST_LISTED_ARRAY ? 2 ** 32 - 1 : 0);
  array.length = length;
  return array;
}

export class Decoder implements ValueSource {
  readonly #bytes: TextBuffer;
  readonly #view: DataView;
  #at = 0;
  #objects: (object | undefined)[] = [];
  #count = 0;
  #sawAbsent = false;

  constructor(bytes: Buffer) {
    this.#bytes = bytes as TextBuffer;
    this.#view = viewOf(bytes);
  }

  /** Decodes the value at the start of the buffer. */
  decode(): unknown {
    this.#at = 0;
    try {
      return this.value();
    } finally {
      if (this.#count > OBJECTS_KEPT) this.#objects = [];
      else for (let i = 0; i < this.#count; i++) this.#objects[i] = undefined;
      this.#count = 0;
      this.#sawAbsent = false;
    }
  }

  begin<T extends object>(object: T): T {
    this.#objects[this.#count++] = object;
    return object;
  }

  value(): unknown {
    const marker: Marker = this.#bytes[this.#at++];
    switch (marker) {
      case Marker.Int32:
        return this.#view.getInt32(this.#skip(4), true);
      case Marker.Float64:
        return this.#view.getFloat64(this.#skip(8), true);
      case Marker.ShortText:
        return this.#latin1(this.#bytes[this.#at++]);
      case Marker.False:
        return false;
      case Marker.True:
        return true;
      case Marker.Null:
        return null;
      case Marker.Shaped:
        return this.#shaped();
      case Marker.Dense:
        return this.#dense(this.#size());
      default:
        return this.#rareValue(marker);
    }
  }

  #rareValue(marker: Marker): unknown {
    switch (marker) {
      case Marker.Undefined:
        return undefined;
      case Marker.Absent:
        this.#sawAbsent = true;
        return ABSENT;
      case Marker.Latin1:
        return this.#latin1(this.#size());
      case Marker.Utf16:
        return this.#blob().toString('utf16le');
      case Marker.BigInt: {
        const hex = this.value() as string;
        return hex.startsWith('-') ? -BigInt(`0x${hex.slice(1)}`) : BigInt(`0x${hex}`);
      }
      case Marker.Reference:
        return this.#objects[this.#size()];
      case Marker.Dictionary:
        return this.#entries(this.#size(), {});
      case Marker.Sparse:
        return this.#entries(this.#size(), holes(this.value() as number));
      case Marker.Date:
        return this.begin(new Date(this.value() as number));
      case Marker.Map: {
        const map = this.begin(new Map());
        for (let left = this.#size(); left > 0; left -= 2) map.set(this.value(), this.value());
        return map;
      }
      case Marker.Set: {
        const set = this.begin(new Set());
        for (let left = this.#size(); left > 0; left--) set.add(this.value());
        return set;
      }
      case Marker.Error:
        return this.#error(ERRORS[this.#size()]);
      case Marker.View: {
        const { buffer } = new Uint8Array(this.#blob());
        return this.begin(makeView(this.value() as string, buffer));
      }
      case Marker.Leaf:
        return this.begin(deserialize(this.#blob()));
      default:
        throw new RangeError(`Malformed value at byte ${this.#at - 1}`);
    }
  }

  #skip(size: number): number {
    const at = this.#at;
    this.#at = at + size;
    return at;
  }

  #size(): number {
    return this.#view.getUint32(this.#skip(4), true);
  }

  #blob(): Buffer {
    return this.#bytes.subarray(this.#skip(this.#size()), this.#at);
  }

  #latin1(length: number): string {
    const bytes = this.#bytes;
    let at = this.#skip(length);
    const end = at + length;
    if (length > LONGEST_JOINED_TEXT) return bytes.latin1Slice(at, end);
    let text = '';
    for (; at + 4 <= end; at += 4)
      text += fromCharCode(bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]);
    for (; at < end; at++) text += fromCharCode(bytes[at]);
    return text;
  }

  #shaped(): object {
    const shape = readShape(this.#bytes, this.#view, this.#at);
    this.#at += 8 + 4 * shape.words.length;
    return this.#withoutAbsent(shape.build(this));
  }

  #dense(length: number): object {
    const array = this.begin<unknown[]>([]);
    for (let i = 0; i < length; i++) {
      const value = this.value();
      array.push(value === ABSENT ? 0 : value);
      if (value === ABSENT) delete array[i];
    }
    return array;
  }

  #entries(count: number, object: object): object {
    this.begin(object);
    for (let i = 0; i < count; i++) defineOwn(object, this.value() as string, this.value());
    return this.#withoutAbsent(object);
  }

  #withoutAbsent(object: object): object {
    if (!this.#sawAbsent) return object;
    for (const [key, value] of Object.entries(object)) {
      if (value === ABSENT) Reflect.deleteProperty(object, key);
    }
    return object;
  }

  #error(kind: ErrorConstructor): Error {
    const error = this.begin(new kind());
    for (const key of ['stack', 'message', 'cause']) {
      const value = this.value();
      if (value !== ABSENT) defineOwn(error, key, value, false);
    }
    return error;
  }
}
