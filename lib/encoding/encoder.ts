// Walks a value as structuredClone does: once, in order, running each getter once.
import { types } from 'node:util';
import { typedArrayLength } from '../arguments.js';
import { overLimit } from '../errors.js';
import {
  areElements,
  areIndexes,
  hasNamedProperties,
  isMostlyFilled,
  LONGEST_COPIED_ARRAY,
  LONGEST_KEYED_ARRAY,
} from './arrays.js';
import { Class, classOf, classOfEmpty } from './classes.js';
import { ERRORS, MAX_DEPTH, MAX_ELEMENTS, MAX_OBJECTS, Marker } from './format.js';
import {
  bytesOf,
  flagsOf,
  isOnSharedMemory,
  keysAndValuesOf,
  maxByteLengthOf,
  membersOf,
  sourceOf,
  unbox,
  uncloneable,
  viewIndexOf,
} from './internals.js';
import { Seen } from './seen.js';
import { type Shape, shapeOf } from './shapes.js';
import type { ValueSink } from './unrolled.js';
import { Writer } from './writer.js';

type Fields = Record<string | number, unknown>;

const { isProxy } = types;
const { getTime } = Date.prototype;
const isEnumerable = Object.prototype.propertyIsEnumerable;
const errorIndexes = new Map<unknown, number>(ERRORS.map(({ name }, index) => [name, index]));

// Numbers the messages of all this thread's encoders, since they share the shapes that record it.
const messages = { begun: 0 };

export class Encoder extends Writer implements ValueSink {
  /** True during `encode`. A getter that encodes a value meanwhile must use another encoder. */
  busy = false;
  private readonly seen = new Seen();
  private message = 0;
  private shapeCount = 0;
  private outOfBand: object[] | undefined = undefined;

  /** An object that cannot be encoded is added to `outOfBand`, or without that list throws. */
  encode(value: unknown, limit: number, outOfBand?: object[]): void {
    this.busy = true;
    this.outOfBand = outOfBand;
    this.restart(limit);
    this.message = ++messages.begun;
    this.shapeCount = 0;
    try {
      this.bytes[this.claim(1)] = 0;
      this.value(value, 0);
    } catch (error) {
      this.restart(limit);
      throw error;
    } finally {
      this.seen.clear();
      this.outOfBand = undefined;
      this.busy = false;
    }
  }

  property(object: object, key: string | number, value: unknown, depth: number): void {
    if (value === undefined && !Object.hasOwn(object, key)) this.marker(Marker.Absent);
    else this.value(value, depth);
  }

  private value(value: unknown, depth: number): void {
    if (typeof value === 'number') this.number(value);
    else if (typeof value === 'string') this.text(value);
    else if (typeof value === 'boolean') this.marker(value ? Marker.True : Marker.False);
    else if (value === null) this.marker(Marker.Null);
    else if (typeof value === 'object') this.object(value, depth + 1);
    else if (value === undefined) this.marker(Marker.Undefined);
    else if (typeof value === 'bigint') this.bigint(value);
    else throw uncloneable(value);
  }

  private object(object: object, depth: number): void {
    const known = this.seen.visit(object);
    if (known !== -1) {
      this.counted(Marker.Reference, known);
      this.bytes[0] = 1;
      return;
    }
    if (depth > MAX_DEPTH) throw overLimit(`Values can nest at most ${MAX_DEPTH} deep`);
    if (isProxy(object)) throw uncloneable(object, 'A Proxy');
    if (Array.isArray(object)) {
      this.array(object, depth);
    } else if (ArrayBuffer.isView(object)) {
      this.arrayView(object);
    } else {
      const prototype = Object.getPrototypeOf(object);
      const found = classOf(object, prototype);
      if (found === Class.Ordinary) this.fields(object as Fields, prototype, depth);
      else this.builtIn(found, object, depth);
    }
  }

  private fields(object: Fields, prototype: object | null, depth: number): void {
    const keys = Object.keys(object);
    if (keys.length === 0) {
      this.builtIn(classOfEmpty(object, prototype), object, depth);
      return;
    }
    const shape = shapeOf(keys);
    if (shape === undefined) {
      this.counted(Marker.Dictionary, keys.length);
      this.entries(object, keys, depth);
      return;
    }
    this.shapeHeader(shape);
    const write = shape.writer();
    if (write !== undefined) write(this, object, depth);
    else
      for (let i = 0; i < keys.length; i++) this.property(object, keys[i], object[keys[i]], depth);
  }

  private shapeHeader(shape: Shape): void {
    if (shape.message === this.message) {
      this.counted(Marker.SameShape, shape.index);
      return;
    }
    shape.message = this.message;
    shape.index = this.shapeCount++;
    const { definition } = shape;
    const at = this.claim(1 + definition.length);
    this.bytes[at] = Marker.NewShape;
    this.bytes.set(definition, at + 1);
  }

  private entries(object: object, keys: readonly string[], depth: number): void {
    for (let i = 0; i < keys.length; i++) {
      this.text(keys[i]);
      this.property(object, keys[i], (object as Fields)[keys[i]], depth);
    }
  }

  private array(array: unknown[], depth: number): void {
    const { length } = array;
    if (length > LONGEST_KEYED_ARRAY && length <= LONGEST_COPIED_ARRAY) {
      this.copiedArray(array, depth);
    } else if (length > LONGEST_COPIED_ARRAY && isMostlyFilled(array)) {
      this.hugeArray(array, depth);
    } else {
      this.keyedArray(array, depth);
    }
  }

  private keyedArray(array: unknown[], depth: number): void {
    const { length } = array;
    const keys = Object.keys(array);
    if (areIndexes(keys, length)) {
      this.counted(Marker.Dense, length);
      for (let i = 0; i < length; i++) this.property(array, i, array[i], depth);
    } else {
      this.counted(Marker.Sparse, keys.length);
      this.number(length);
      this.entries(array, keys, depth);
    }
  }

  private copiedArray(array: unknown[], depth: number): void {
    const { length } = array;
    const values = Object.values(array);
    if (areElements(values, array)) {
      if (!this.numbers(values)) this.list(Marker.Dense, values, depth);
      return;
    }
    const keys = Object.keys(array);
    this.counted(Marker.Sparse, keys.length);
    this.number(length);
    // If a getter has added or removed a key, `values` no longer matches `keys`, so read them afresh.
    if (keys.length !== values.length) this.entries(array, keys, depth);
    else
      for (let i = 0; i < keys.length; i++) {
        this.text(keys[i]);
        this.value(values[i], depth);
      }
  }

  private hugeArray(array: unknown[], depth: number): void {
    const { length } = array;
    const named = hasNamedProperties(array);
    const most = named ? MAX_OBJECTS : MAX_ELEMENTS;
    if (length > most) throw overLimit(`An array like this can have at most ${most} elements`);
    this.expect(length);
    if (named) {
      this.keyedArray(array, depth);
      return;
    }
    this.counted(Marker.Dense, length);
    for (let i = 0; i < length; i++) {
      if (isEnumerable.call(array, i)) this.value(array[i], depth);
      else this.marker(Marker.Absent);
    }
  }

  private builtIn(found: Class, object: object, depth: number): void {
    switch (found) {
      case Class.Date:
        this.float(Marker.Date, getTime.call(object));
        break;
      case Class.Error:
        this.error(object as Error, depth);
        break;
      case Class.Map:
        this.list(Marker.Map, keysAndValuesOf(object as Map<unknown, unknown>), depth);
        break;
      case Class.Set:
        this.list(Marker.Set, membersOf(object as Set<unknown>), depth);
        break;
      case Class.RegExp:
        this.marker(Marker.RegExp);
        this.text(sourceOf(object as RegExp));
        this.text(flagsOf(object as RegExp));
        break;
      case Class.ArrayBuffer:
        this.marker(Marker.ArrayBuffer);
        this.value(maxByteLengthOf(object as ArrayBuffer), depth);
        this.contents(object as ArrayBuffer);
        break;
      case Class.Boxed:
        this.marker(Marker.Boxed);
        this.value(unbox(object), depth);
        break;
      case Class.DomException:
        this.domException(object as Error, depth);
        break;
      case Class.Ordinary:
        this.counted(Marker.Dictionary, 0);
        break;
      default:
        this.sendOutOfBand(object);
    }
  }

  private arrayView(view: ArrayBufferView): void {
    if (this.outOfBand !== undefined && isOnSharedMemory(view)) {
      this.sendOutOfBand(view);
      return;
    }
    this.counted(Marker.View, viewIndexOf(view));
    this.contents(view);
  }

  private sendOutOfBand(object: object): void {
    if (this.outOfBand === undefined) throw uncloneable(object);
    this.counted(Marker.OutOfBand, this.outOfBand.push(object) - 1);
  }

  private contents(source: ArrayBufferView | ArrayBuffer): void {
    const bytes = bytesOf(source);
    this.blob(bytes, typedArrayLength(bytes));
  }

  private list(marker: Marker, values: readonly unknown[], depth: number): void {
    this.counted(marker, values.length);
    for (let i = 0; i < values.length; i++) this.value(values[i], depth);
  }

  private error(error: Error, depth: number): void {
    this.counted(Marker.Error, errorIndexes.get(`${error.name}`) ?? 0);
    const message = Object.getOwnPropertyDescriptor(error, 'message');
    if (message !== undefined && 'value' in message) this.text(`${message.value}`);
    else this.marker(Marker.Absent);
    const { stack } = error;
    this.value(typeof stack === 'string' ? stack : undefined, depth);
    const cause = Object.getOwnPropertyDescriptor(error, 'cause');
    if (cause !== undefined && 'value' in cause) this.value(cause.value, depth);
    else this.marker(Marker.Absent);
  }

  private domException(error: Error, depth: number): void {
    const inherited = (key: string): unknown => Reflect.get(DOMException.prototype, key, error);
    this.marker(Marker.DomException);
    try {
      this.text(`${inherited('message')}`);
      this.text(`${inherited('name')}`);
    } catch {
      throw uncloneable(error); // It inherits from DOMException, but is not one.
    }
    this.value(error.stack, depth);
    this.marker(Marker.Absent);
  }
}
