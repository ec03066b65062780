// Walks a value as structuredClone does: once, in order, running each getter once.
import { types } from 'node:util';
import { serialize } from 'node:v8';
import { describe, typedArrayKind } from '../arguments.js';
import { overLimit } from '../errors.js';
import { hasNamedProperties, isMostlyFilled, LONGEST_LISTED_ARRAY } from './arrays.js';
import { ERRORS, MAX_DEPTH, MAX_ELEMENTS, MAX_OBJECTS, Marker } from './format.js';
import { MAX_SHAPE_KEYS, shapeWords } from './shapes.js';
import { Writer } from './writer.js';

const { isProxy } = types;
const isEnumerable = Object.prototype.propertyIsEnumerable;
const OBJECTS_SEARCHED = 16;

function uncloneable(value: unknown): Error {
  const what = isProxy(value) ? 'A Proxy' : describe(value);
  return new DOMException(`${what} could not be cloned.`, 'DataCloneError');
}

// An object with hidden state: a WeakMap, a Promise, a MessagePort, a Blob and so on.
function isExotic(object: object, keys: readonly string[]): boolean {
  if (keys.length > 0 && !(Symbol.toStringTag in object)) return false;
  if (keys.length > 0) {
    const { isPromise, isWeakMap, isWeakSet, isGeneratorObject, isModuleNamespaceObject } = types;
    return [isPromise, isWeakMap, isWeakSet, isGeneratorObject, isModuleNamespaceObject].some(
      (is) => is(object),
    );
  }
  // With no keys it has no getters to run, so the runtime can be asked.
  return Object.getPrototypeOf(Object.getPrototypeOf(structuredClone(object))) !== null;
}

export class Encoder extends Writer {
  #busy = false;
  readonly #seen: (object | undefined)[] = new Array(OBJECTS_SEARCHED).fill(undefined);
  #seenLater: Map<object, number> | undefined;
  #objects = 0;

  /** Returns the encoder that holds the result: another one, if a getter has re-entered this. */
  encode(value: unknown, limit: number): Encoder {
    if (this.#busy) return new Encoder(Buffer.allocUnsafe(256)).encode(value, limit);
    this.#busy = true;
    this.restart(limit);
    try {
      this.#value(value, 0);
    } finally {
      for (let i = Math.min(this.#objects, OBJECTS_SEARCHED); i-- > 0; ) this.#seen[i] = undefined;
      this.#objects = 0;
      this.#seenLater = undefined;
      this.#busy = false;
    }
    return this;
  }

  #value(value: unknown, depth: number): void {
    if (typeof value === 'number') this.number(value);
    else if (typeof value === 'string') this.text(value);
    else if (typeof value === 'boolean') this.marker(value ? Marker.True : Marker.False);
    else if (value === null) this.marker(Marker.Null);
    else if (typeof value === 'object') this.#object(value, depth + 1);
    else if (value === undefined) this.marker(Marker.Undefined);
    else if (typeof value === 'bigint') this.#bigint(value);
    else throw uncloneable(value);
  }

  #bigint(value: bigint): void {
    this.marker(Marker.BigInt);
    this.text(value.toString(16));
  }

  /** Returns the object's number if it has been met before. Otherwise gives it one. */
  #meet(object: object): number | undefined {
    const searched = Math.min(this.#objects, OBJECTS_SEARCHED);
    for (let i = 0; i < searched; i++) if (this.#seen[i] === object) return i;
    if (searched < OBJECTS_SEARCHED) {
      this.#seen[this.#objects++] = object;
      return undefined;
    }
    this.#seenLater ??= new Map();
    const known = this.#seenLater.get(object);
    if (known !== undefined) return known;
    if (this.#objects === MAX_OBJECTS)
      throw overLimit(`A value can hold at most ${MAX_OBJECTS} objects`);
    this.#seenLater.set(object, this.#objects++);
    return undefined;
  }

  #object(object: object, depth: number): void {
    const known = this.#meet(object);
    if (known !== undefined) {
      this.counted(Marker.Reference, known);
      return;
    }
    if (depth > MAX_DEPTH) throw overLimit(`Values can nest at most ${MAX_DEPTH} deep`);
    if (isProxy(object)) throw uncloneable(object);
    if (Array.isArray(object)) {
      this.#array(object, depth);
      return;
    }
    const plain = Object.getPrototypeOf(object) === Object.prototype;
    if (!plain && this.#builtIn(object, depth)) return;
    const keys = Object.keys(object);
    if (!plain && isExotic(object, keys)) throw uncloneable(object);
    if (keys.length === 0 || keys.length > MAX_SHAPE_KEYS) {
      this.counted(Marker.Dictionary, keys.length);
      this.#entries(object, keys, depth);
      return;
    }
    this.words(Marker.Shaped, shapeWords(keys));
    for (let i = 0; i < keys.length; i++) this.#property(object, keys[i], depth);
  }

  #property(object: object, key: string | number, depth: number): void {
    const value = (object as Record<string, unknown>)[key];
    if (value === undefined && !Object.hasOwn(object, key)) this.marker(Marker.Absent);
    else this.#value(value, depth);
  }

  #entries(object: object, keys: readonly string[], depth: number): void {
    for (const key of keys) {
      this.text(key);
      this.#property(object, key, depth);
    }
  }

  #array(array: unknown[], depth: number): void {
    const { length } = array;
    if (length > LONGEST_LISTED_ARRAY && isMostlyFilled(array)) {
      const named = hasNamedProperties(array);
      const most = named ? MAX_OBJECTS : MAX_ELEMENTS;
      if (length > most) throw overLimit(`An array like this can have at most ${most} elements`);
      if (!named) {
        this.#elements(array, depth);
        return;
      }
    }
    const keys = Object.keys(array);
    // Indexes come first, so the last key tells holes with extra properties from neither.
    if (keys.length === length && (length === 0 || keys[length - 1] === `${length - 1}`)) {
      this.counted(Marker.Dense, length);
      for (let i = 0; i < length; i++) this.#property(array, i, depth);
    } else {
      this.counted(Marker.Sparse, keys.length);
      this.number(length);
      this.#entries(array, keys, depth);
    }
  }

  #elements(array: unknown[], depth: number): void {
    const { length } = array;
    this.expect(length);
    this.counted(Marker.Dense, length);
    for (let i = 0; i < length; i++) {
      if (isEnumerable.call(array, i)) this.#value(array[i], depth);
      else this.marker(Marker.Absent);
    }
  }

  #builtIn(object: object, depth: number): boolean {
    if (ArrayBuffer.isView(object)) {
      this.blob(Marker.View, new Uint8Array(object.buffer, object.byteOffset, object.byteLength));
      this.text(Buffer.isBuffer(object) ? 'Buffer' : (typedArrayKind(object) ?? 'DataView'));
    } else if (types.isDate(object)) {
      this.marker(Marker.Date);
      this.number(Date.prototype.getTime.call(object));
    } else if (types.isMap(object)) {
      this.#list(Marker.Map, [...Map.prototype.entries.call(object)].flat(), depth);
    } else if (types.isSet(object)) {
      this.#list(Marker.Set, [...Set.prototype.values.call(object)], depth);
    } else if (types.isNativeError(object)) {
      this.#error(object, depth);
    } else if (types.isSharedArrayBuffer(object) || types.isSymbolObject(object)) {
      throw uncloneable(object);
    } else if (
      types.isRegExp(object) ||
      types.isBoxedPrimitive(object) ||
      types.isArrayBuffer(object)
    ) {
      this.blob(Marker.Leaf, serialize(object));
    } else {
      return false;
    }
    return true;
  }

  #list(marker: Marker, values: readonly unknown[], depth: number): void {
    this.counted(marker, values.length);
    for (const value of values) this.#value(value, depth);
  }

  #error(error: Error, depth: number): void {
    const { name, stack } = error;
    this.counted(
      Marker.Error,
      Math.max(
        0,
        ERRORS.findIndex((kind) => kind.name === name),
      ),
    );
    this.#value(typeof stack === 'string' ? stack : undefined, depth);
    for (const key of ['message', 'cause']) {
      const own = Object.getOwnPropertyDescriptor(error, key);
      if (own === undefined || !('value' in own)) this.marker(Marker.Absent);
      else this.#value(key === 'message' ? `${own.value}` : own.value, depth);
    }
  }
}
