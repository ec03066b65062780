// What structured clone takes an object for. No JavaScript can see whether an object has hidden
// state, so the runtime is asked, and what it says of one instance is remembered for the class.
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

/** In the order of Class. */
const BRANDS: readonly ((object: object) => boolean)[] = [
  types.isDate,
  isNativeError,
  isMap,
  isSet,
  types.isRegExp,
  types.isArrayBuffer,
  (object) => types.isBoxedPrimitive(object) && !types.isSymbolObject(object),
];

/** What a prototype and those above it suggest. */
interface Lineage {
  /** Node clones or transfers its instances in a way of their own, which is this. */
  readonly host: Class | undefined;
  /** It includes a class of the runtime's, so one instance may differ from the next. */
  readonly native: boolean;
  readonly tagged: boolean;
  /** What the last instance was. It is Ordinary only if the next may be taken to be so too. */
  last: Class;
}

const NATIVE_CODE = /\[native code\]\s*\}\s*$/;
// The engine's classes that ordinary objects often inherit from.
const COMMON_ANCESTORS = /^(Object|Array|\w*Error)$/;
const TRIPPED = Symbol('tripped');

const { toString: objectToString } = Object.prototype;
const { isRawJSON } = JSON as { isRawJSON?: (object: object) => boolean };
const root: Lineage = { host: undefined, native: false, tagged: false, last: Class.Ordinary };
const lineages = new WeakMap<object, Lineage>([[Object.prototype, root]]);
let channel: MessageChannel | undefined;

function ownValue(object: object, key: PropertyKey): unknown {
  return Object.getOwnPropertyDescriptor(object, key)?.value;
}

function isNative(value: unknown): boolean {
  return typeof value === 'function' && NATIVE_CODE.test(Function.prototype.toString.call(value));
}

function lineageOf(prototype: object | null): Lineage {
  if (prototype === null || isProxy(prototype)) return root;
  return lineages.get(prototype) ?? trace(prototype);
}

function trace(prototype: object): Lineage {
  const above = lineageOf(Object.getPrototypeOf(prototype));
  const symbols = Object.getOwnPropertySymbols(prototype);
  const maker = ownValue(prototype, 'constructor');
  if (maker === undefined && symbols.length === 0) return above;
  const name = String(ownValue(Object(maker), 'name'));
  const tagged = symbols.includes(Symbol.toStringTag);
  const hosted = symbols.some(({ description }) => description?.startsWith('messaging_'));
  const host = name === 'DOMException' ? Class.DomException : Class.Uncloneable;
  // Node marks some instances of its global classes one by one, as they are constructed.
  const native =
    typeof maker === 'function'
      ? (isNative(maker) || (tagged && name in globalThis)) && !COMMON_ANCESTORS.test(name)
      : tagged || symbols.some((symbol) => isNative(ownValue(prototype, symbol)));
  const lineage: Lineage = {
    host: hosted ? host : above.host,
    native: native || above.native,
    tagged: tagged || above.tagged,
    last: Class.Uncloneable,
  };
  lineages.set(prototype, lineage);
  return lineage;
}

// Not through structuredClone, which test environments remove or imitate.
function clonesAsOrdinary(object: object): boolean {
  channel ??= new MessageChannel();
  try {
    channel.port1.postMessage(object);
  } catch (error) {
    return error === TRIPPED;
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

function trip(): never {
  throw TRIPPED;
}

// No getter may run twice. So where a clone might reach one, a property that comes before all the
// others stops it: if the runtime gets as far as that, it took the object as ordinary.
function isOrdinary(object: object, { native, tagged }: Lineage): boolean {
  if (holdsOnlyPrimitives(object)) return clonesAsOrdinary(object);
  if (!native && !tagged) return true;
  const tripwire = { get: trip, enumerable: true, configurable: true };
  if (Object.hasOwn(object, 0) || !Reflect.defineProperty(object, 0, tripwire)) return !native;
  try {
    return clonesAsOrdinary(object);
  } finally {
    Reflect.deleteProperty(object, 0);
  }
}

function examine(object: object, lineage: Lineage): Class {
  const branded = BRANDS.findIndex((has) => has(object));
  if (branded !== -1) return branded;
  if (types.isArgumentsObject(object) || types.isModuleNamespaceObject(object))
    return Class.Uncloneable;
  if (object === globalThis || types.isSharedArrayBuffer(object)) return Class.Uncloneable;
  return isOrdinary(object, lineage) ? Class.Ordinary : Class.Uncloneable;
}

/** For any object but a proxy, an array or a view. */
export function classOf(object: object, prototype: object | null): Class {
  const lineage = prototype === Object.prototype ? root : lineageOf(prototype);
  const { last } = lineage;
  if (last === Class.Ordinary) {
    if (prototype === null && (isRawJSON?.(object) || isExternal(object))) return Class.Uncloneable;
    const usual = lineage.tagged
      ? !isNativeError(object)
      : objectToString.call(object) === '[object Object]';
    return usual ? last : examine(object, lineage);
  }
  if (lineage.host !== undefined) return lineage.host;
  if (last < BRANDS.length && BRANDS[last](object)) return last;
  const found = examine(object, lineage);
  if (found !== Class.Ordinary || !lineage.native) lineage.last = found;
  return found;
}

/** For what seemed ordinary and has no keys: a collection whose prototype was replaced shows here. */
export function classOfEmpty(object: object, prototype: object | null): Class {
  if (prototype === Object.prototype) return Class.Ordinary;
  const disguised = isMap(object) || isSet(object) || isAnyArrayBuffer(object);
  return disguised ? examine(object, root) : Class.Ordinary;
}
