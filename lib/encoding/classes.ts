// Classifies an object as structured clone would. JavaScript cannot see whether an object has hidden
// state, so the runtime is asked to clone one instance, and the answer is remembered for its class.
import { types } from 'node:util';
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';

export const enum Class {
  Date,
  Error,
  Map,
  Set,
  RegExp,
  ArrayBuffer,
  Boxed,
  DomException,
  /** Nothing but its own enumerable properties. */
  Ordinary,
  Uncloneable,
}

// `types` is a dictionary, which is slow to search.
const { isAnyArrayBuffer, isExternal, isMap, isNativeError, isProxy, isSet } = types;

/** The test for each built-in class, at the index that is its value in `Class`. */
const BRANDS: readonly ((object: object) => boolean)[] = [
  types.isDate,
  isNativeError,
  isMap,
  isSet,
  types.isRegExp,
  types.isArrayBuffer,
  (object) => types.isBoxedPrimitive(object) && !types.isSymbolObject(object),
];

/** What a prototype chain suggests about the objects that have it. */
interface PrototypeInfo {
  /** The class of every instance, if Node has its own hooks to clone or transfer them. */
  readonly hostClass: Class | undefined;
  /** The chain has a class of the runtime's, so only some instances may have hidden state. */
  readonly native: boolean;
  /** The chain has a Symbol.toStringTag, so Object.prototype.toString reveals no built-in class. */
  readonly tagged: boolean;
  /** The class of the last instance. It is Ordinary only if the next can be assumed to be too. */
  last: Class;
}

const NATIVE_CODE = /\[native code\]\s*\}\s*$/;
// The engine's classes that ordinary objects often inherit from.
const COMMON_ANCESTORS = /^(Object|Array|\w*Error)$/;
const PROBE_REACHED = Symbol('tripped');

const { toString: objectToString } = Object.prototype;
const { isRawJSON } = JSON as { isRawJSON?: (object: object) => boolean };
const plainInfo: PrototypeInfo = {
  hostClass: undefined,
  native: false,
  tagged: false,
  last: Class.Ordinary,
};
const infos = new WeakMap<object, PrototypeInfo>([[Object.prototype, plainInfo]]);
let channel: MessageChannel | undefined;

function ownValue(object: object, key: PropertyKey): unknown {
  return Object.getOwnPropertyDescriptor(object, key)?.value;
}

function isNative(value: unknown): boolean {
  return typeof value === 'function' && NATIVE_CODE.test(Function.prototype.toString.call(value));
}

function infoOf(prototype: object | null): PrototypeInfo {
  if (prototype === null || isProxy(prototype)) return plainInfo;
  return infos.get(prototype) ?? inspectPrototype(prototype);
}

function inspectPrototype(prototype: object): PrototypeInfo {
  const parent = infoOf(Object.getPrototypeOf(prototype));
  const symbols = Object.getOwnPropertySymbols(prototype);
  const ownConstructor = ownValue(prototype, 'constructor');
  if (ownConstructor === undefined && symbols.length === 0) return parent;
  const name = String(ownValue(Object(ownConstructor), 'name'));
  const tagged = symbols.includes(Symbol.toStringTag);
  const hasCloneHooks = symbols.some(({ description }) => description?.startsWith('messaging_'));
  const hostClass = name === 'DOMException' ? Class.DomException : Class.Uncloneable;
  // Node marks some instances of its global classes one by one, as they are constructed.
  const native =
    typeof ownConstructor === 'function'
      ? (isNative(ownConstructor) || (tagged && name in globalThis)) && !COMMON_ANCESTORS.test(name)
      : tagged || symbols.some((symbol) => isNative(ownValue(prototype, symbol)));
  const info: PrototypeInfo = {
    hostClass: hasCloneHooks ? hostClass : parent.hostClass,
    native: native || parent.native,
    tagged: tagged || parent.tagged,
    last: Class.Uncloneable,
  };
  infos.set(prototype, info);
  return info;
}

// Clones through a port, since test environments remove or imitate structuredClone.
function clonesAsOrdinary(object: object): boolean {
  channel ??= new MessageChannel();
  try {
    channel.port1.postMessage(object);
  } catch (error) {
    return error === PROBE_REACHED;
  }
  const prototype = Object.getPrototypeOf(receiveMessageOnPort(channel.port2)?.message ?? []);
  return Object.getPrototypeOf(prototype) === null;
}

function holdsOnlyPrimitives(object: object): boolean {
  return Object.keys(object).every((key) => {
    const { value, get } = Object.getOwnPropertyDescriptor(object, key) ?? {};
    return get === undefined && Object(value) !== value && typeof value !== 'symbol';
  });
}

function throwProbeReached(): never {
  throw PROBE_REACHED;
}

// A trial clone must not run the object's getters, which the encoder will run. So the object is given
// a throwing getter at index 0, which is read first. If the clone reaches it, the object is ordinary.
function isOrdinary(object: object, { native, tagged }: PrototypeInfo): boolean {
  if (holdsOnlyPrimitives(object)) return clonesAsOrdinary(object);
  if (!native && !tagged) return true;
  const probe = { get: throwProbeReached, enumerable: true, configurable: true };
  if (Object.hasOwn(object, 0) || !Reflect.defineProperty(object, 0, probe)) return !native;
  try {
    return clonesAsOrdinary(object);
  } finally {
    Reflect.deleteProperty(object, 0);
  }
}

function examine(object: object, info: PrototypeInfo): Class {
  const branded = BRANDS.findIndex((has) => has(object));
  if (branded !== -1) return branded;
  if (types.isArgumentsObject(object) || types.isModuleNamespaceObject(object))
    return Class.Uncloneable;
  if (object === globalThis || types.isSharedArrayBuffer(object)) return Class.Uncloneable;
  return isOrdinary(object, info) ? Class.Ordinary : Class.Uncloneable;
}

/** Classifies any object but a proxy, an array or a view, which the caller must rule out. */
export function classOf(object: object, prototype: object | null): Class {
  const info = prototype === Object.prototype ? plainInfo : infoOf(prototype);
  const { last } = info;
  if (last === Class.Ordinary) {
    if (prototype === null && (isRawJSON?.(object) || isExternal(object))) return Class.Uncloneable;
    const looksOrdinary = info.tagged
      ? !isNativeError(object)
      : objectToString.call(object) === '[object Object]';
    return looksOrdinary ? last : examine(object, info);
  }
  if (info.hostClass !== undefined) return info.hostClass;
  if (last < BRANDS.length && BRANDS[last](object)) return last;
  const found = examine(object, info);
  if (found !== Class.Ordinary || !info.native) info.last = found;
  return found;
}

/**
 * Looks again at an object that seemed ordinary and has no keys. It may be a Map, a Set or a buffer
 * whose prototype was replaced, and whose contents would otherwise be lost.
 */
export function classOfEmpty(object: object, prototype: object | null): Class {
  if (prototype === Object.prototype) return Class.Ordinary;
  const disguised = isMap(object) || isSet(object) || isAnyArrayBuffer(object);
  return disguised ? examine(object, plainInfo) : Class.Ordinary;
}
