// Reads what the encoder wrote. It runs no user code, and its results share no memory with the
// message.
import { Buffer } from 'node:buffer';
import { ERRORS, Marker, VIEWS } from './format.js';
import { Reader } from './reader.js';
import { SHAPE_HEADER, type Shape, shapeAt } from './shapes.js';
import type { ValueSource } from './unrolled.js';

const ABSENT = Symbol('absent');
const FEWEST_HASHED = 2;
const LONGEST_PREALLOCATED = 1024;

/** Adds an own property, whatever setters or frozen members the prototype has. */
function defineOwn(object: object, key: string, value: unknown, enumerable = true): void {
  if (enumerable && !(key in object)) (object as Record<string, unknown>)[key] = value;
  else
    Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}

function makeView(name: string, bytes: Uint8Array): ArrayBufferView {
  if (name === 'Uint8Array') return bytes;
  if (name === 'Buffer') return Buffer.from(bytes.buffer);
  return new (Reflect.get(globalThis, name) as Uint8ArrayConstructor)(bytes.buffer);
}

function makeResizable(bytes: Uint8Array, maxByteLength: unknown): ArrayBuffer {
  const buffer: ArrayBuffer = Reflect.construct(ArrayBuffer, [bytes.length, { maxByteLength }]);
  new Uint8Array(buffer).set(bytes);
  return buffer;
}

// Captures no stack: that is most of the cost of an error, and the decoder replaces it anyway.
function makeError(kind: ErrorConstructor, message: string | undefined): Error {
  const limit = Error.stackTraceLimit;
  if (limit === undefined || !Reflect.set(Error, 'stackTraceLimit', undefined))
    return new kind(message);
  try {
    return new kind(message);
  } finally {
    Error.stackTraceLimit = limit;
  }
}

// V8 allocates a slot for every hole of `new Array(n)` unless n is huge, so start huge and shrink.
function sparseArray(length: number): unknown[] {
  const array = new Array(length > LONGEST_PREALLOCATED ? 2 ** 32 - 1 : 0);
  array.length = length;
  return array;
}

export class Decoder extends Reader implements ValueSource {
  /** The objects that travelled beside the message, which `Marker.OutOfBand` refers to. */
  outOfBand: readonly object[] = [];
  /** Every object so far, if the message has references. */
  private objects: object[] | undefined = undefined;
  private readonly shapes: Shape[] = [];
  private shapeCount = 0;
  private sawAbsent = false;

  /** Decodes the message at the start of the buffer. */
  decode(length: number): unknown {
    this.end = length;
    if (this.bytes[this.skip(1)] === 1) this.objects = [];
    try {
      return this.value();
    } finally {
      this.rewind();
      this.objects = undefined;
      this.shapeCount = 0;
      this.sawAbsent = false;
    }
  }

  /** Gives an object its number, before its contents are read, since they may refer to it. */
  begin<T extends object>(object: T): T {
    this.objects?.push(object);
    return object;
  }

  // Only the commonest markers are here, to keep this small enough for V8 to inline.
  value(): unknown {
    const marker: Marker = this.bytes[this.at++];
    if (marker === Marker.Int32) return this.view.getInt32(this.skip(4), true);
    return marker === Marker.ShortText
      ? this.latin1(this.bytes[this.at++])
      : this.otherValue(marker);
  }

  private otherValue(marker: Marker): unknown {
    switch (marker) {
      case Marker.Undefined:
        return undefined;
      case Marker.Null:
        return null;
      case Marker.False:
        return false;
      case Marker.True:
        return true;
      case Marker.Float64:
        return this.float();
      case Marker.NewShape:
        return this.shaped(this.newShape());
      case Marker.SameShape:
        return this.shaped(this.shapes[this.size()]);
      case Marker.Dense:
        return this.dense(this.size());
      case Marker.Dictionary:
        return this.dictionary(this.size());
      case Marker.Date:
        return this.begin(new Date(this.float()));
      default:
        return this.rareValue(marker);
    }
  }

  private rareValue(marker: Marker): unknown {
    switch (marker) {
      case Marker.Absent:
        this.sawAbsent = true;
        return ABSENT;
      case Marker.Latin1:
        return this.latin1(this.size());
      case Marker.Utf16:
        return this.utf16(this.size());
      case Marker.BigInt64:
        return this.view.getBigInt64(this.skip(8), true);
      case Marker.BigInt: {
        const hex = this.value() as string;
        return hex.startsWith('-') ? -BigInt(`0x${hex.slice(1)}`) : BigInt(`0x${hex}`);
      }
      case Marker.Reference:
        return this.objects?.[this.size()];
      case Marker.Int32s:
        return this.begin(this.int32s());
      case Marker.Float64s:
        return this.begin(this.float64s());
      case Marker.Sparse:
        return this.entries(this.size(), sparseArray(this.value() as number));
      case Marker.Map: {
        const map = this.begin(new Map());
        for (let left = this.size(); left > 0; left -= 2) map.set(this.value(), this.value());
        return map;
      }
      case Marker.Set: {
        const set = this.begin(new Set());
        for (let left = this.size(); left > 0; left--) set.add(this.value());
        return set;
      }
      case Marker.Error:
        return this.error(makeError(ERRORS[this.index()], this.optional() as string | undefined));
      case Marker.DomException:
        return this.error(new DOMException(this.value() as string, this.value() as string));
      case Marker.RegExp:
        return this.begin(new RegExp(this.value() as string, this.value() as string));
      case Marker.Boxed:
        return this.begin(Object(this.value()));
      case Marker.View:
        return this.begin(makeView(VIEWS[this.index()], this.blob()));
      case Marker.ArrayBuffer: {
        const most = this.value();
        const bytes = this.blob();
        return this.begin(most === undefined ? bytes.buffer : makeResizable(bytes, most));
      }
      case Marker.OutOfBand:
        return this.begin(this.outOfBand[this.index()]);
      default:
        throw this.malformed();
    }
  }

  private index(): number {
    return this.view.getInt32(this.skip(4), true);
  }

  private skipsAbsent(): boolean {
    const absent = this.bytes[this.at] === Marker.Absent;
    if (absent) this.at++;
    return absent;
  }

  private optional(): unknown {
    return this.skipsAbsent() ? undefined : this.value();
  }

  private newShape(): Shape {
    const start = this.skip(SHAPE_HEADER - 4);
    const size = this.size();
    const shape = shapeAt(this.bytes, this.view, start, this.skip(size) + size);
    this.shapes[this.shapeCount++] = shape;
    return shape;
  }

  private shaped(shape: Shape): object {
    const Unrolled = shape.reader();
    if (Unrolled !== undefined) return this.withoutAbsent(new Unrolled(this));
    const { keys, inherits } = shape;
    const object = this.begin<Record<string, unknown>>({});
    for (let i = 0; i < keys.length; i++) {
      if (inherits) defineOwn(object, keys[i], this.value());
      else object[keys[i]] = this.value();
    }
    return this.withoutAbsent(object);
  }

  private dense(length: number): object {
    const array = this.begin(new Array<unknown>(length));
    for (let i = 0; i < length; i++) if (!this.skipsAbsent()) array[i] = this.value();
    return array;
  }

  // The object is built without a prototype, which makes it a hash table. V8 then creates no hidden
  // classes for keys that may never recur.
  private dictionary(count: number): object {
    if (count < FEWEST_HASHED) return this.entries(count, {});
    const object = this.begin<Record<string, unknown>>(Object.create(null));
    for (let i = 0; i < count; i++) {
      const key = this.value() as string;
      if (!this.skipsAbsent()) object[key] = this.value();
    }
    return Object.setPrototypeOf(object, Object.prototype);
  }

  private entries(count: number, object: object): object {
    this.begin(object);
    for (let i = 0; i < count; i++) {
      const key = this.value() as string;
      if (!this.skipsAbsent()) defineOwn(object, key, this.value());
    }
    return object;
  }

  private withoutAbsent(object: object): object {
    if (!this.sawAbsent) return object;
    for (const [key, value] of Object.entries(object)) {
      if (value === ABSENT) Reflect.deleteProperty(object, key);
    }
    return object;
  }

  private error(error: Error): Error {
    this.begin(error).stack = this.value() as string;
    if (!this.skipsAbsent()) defineOwn(error, 'cause', this.value(), false);
    return error;
  }
}
