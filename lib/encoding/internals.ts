// The hidden state of built-in objects, read past anything that a subclass or a property overrides.
import { Buffer } from 'node:buffer';
import { types } from 'node:util';
import { describe, getterOf, typedArrayBuffer, typedArrayKind } from '../arguments.js';
import { VIEWS } from './format.js';

const typedArrayPrototype = Object.getPrototypeOf(Uint8Array.prototype);

function extentOf(prototype: object) {
  return {
    offset: getterOf<number>(prototype, 'byteOffset'),
    size: getterOf<number>(prototype, 'byteLength'),
  };
}

const typedArray = extentOf(typedArrayPrototype);
const dataView = extentOf(DataView.prototype);
const getDataViewBuffer = getterOf<ArrayBuffer>(DataView.prototype, 'buffer');
const getResizable = getterOf<boolean>(ArrayBuffer.prototype, 'resizable');
const getMaxByteLength = getterOf<number>(ArrayBuffer.prototype, 'maxByteLength');
const getSource = getterOf<string>(RegExp.prototype, 'source');

const FLAGS = Object.entries({
  d: 'hasIndices',
  g: 'global',
  i: 'ignoreCase',
  m: 'multiline',
  s: 'dotAll',
  u: 'unicode',
  v: 'unicodeSets',
  y: 'sticky',
}).map(([letter, name]) => ({ letter, get: getterOf<boolean>(RegExp.prototype, name) }));

const viewIndexes = new Map(VIEWS.map((name, index) => [name, index]));

export function uncloneable(value: unknown, what = describe(value)): Error {
  return new DOMException(`${what} could not be cloned.`, 'DataCloneError');
}

export function viewIndexOf(view: ArrayBufferView): number {
  const name = Buffer.isBuffer(view) ? 'Buffer' : (typedArrayKind(view) ?? 'DataView');
  const index = viewIndexes.get(name);
  if (index === undefined) throw uncloneable(view);
  return index;
}

/** A view of the source's bytes, not a copy. Throws if they are detached or out of bounds. */
export function bytesOf(source: ArrayBufferView | ArrayBuffer): Uint8Array {
  try {
    if (!ArrayBuffer.isView(source)) return new Uint8Array(source);
    const kind = typedArrayKind(source);
    if (kind === undefined) {
      const buffer = getDataViewBuffer.call(source);
      return new Uint8Array(buffer, dataView.offset.call(source), dataView.size.call(source));
    }
    const size = typedArray.size.call(source);
    // The getters give 0 for a detached or out-of-bounds view. Only a method throws.
    if (size === 0) typedArrayPrototype.at.call(source, 0);
    if (kind === 'Uint8Array') return source as Uint8Array;
    return new Uint8Array(typedArrayBuffer(source), typedArray.offset.call(source), size);
  } catch {
    throw uncloneable(source, 'A buffer that is detached, or a view that is out of its bounds,');
  }
}

export function isOnSharedMemory(view: ArrayBufferView): boolean {
  const typed = typedArrayKind(view) !== undefined;
  return types.isSharedArrayBuffer(typed ? typedArrayBuffer(view) : getDataViewBuffer.call(view));
}

const { isArrayBuffer } = types;

export function isFixedBuffer(value: unknown): value is ArrayBuffer {
  return isArrayBuffer(value) && !getResizable.call(value);
}

/** The size that the buffer may grow to, or undefined if it is not resizable. */
export function maxByteLengthOf(buffer: ArrayBuffer): number | undefined {
  return getResizable.call(buffer) ? getMaxByteLength.call(buffer) : undefined;
}

export function sourceOf(pattern: RegExp): string {
  return getSource.call(pattern);
}

export function flagsOf(pattern: RegExp): string {
  let flags = '';
  for (const { letter, get } of FLAGS) if (get.call(pattern)) flags += letter;
  return flags;
}

export function unbox(box: object): unknown {
  if (types.isNumberObject(box)) return Number.prototype.valueOf.call(box);
  if (types.isStringObject(box)) return String.prototype.valueOf.call(box);
  if (types.isBooleanObject(box)) return Boolean.prototype.valueOf.call(box);
  return BigInt.prototype.valueOf.call(box);
}

/** Each key and then its value. A copy, since a getter may change the map while it is encoded. */
export function keysAndValuesOf(map: Map<unknown, unknown>): unknown[] {
  const list: unknown[] = [];
  Map.prototype.forEach.call(map, (value, key) => list.push(key, value));
  return list;
}

/** A copy of the members, since a getter may change the set while it is encoded. */
export function membersOf(set: Set<unknown>): unknown[] {
  return [...Set.prototype.values.call(set)];
}
