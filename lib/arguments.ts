// Checks on arguments. Each error names the argument and what was received.
import { inspect } from 'node:util';

export function describe(value: unknown): string {
  return inspect(value, {
    depth: 0,
    maxStringLength: 40,
    maxArrayLength: 4,
    breakLength: Infinity,
    customInspect: false,
  });
}

export function wrongType(name: string, expected: string, received: unknown): TypeError {
  return new TypeError(`${name} must be ${expected}; received ${describe(received)}`);
}

export function outOfRange(name: string, expected: string, received: unknown): RangeError {
  return new RangeError(`${name} must be ${expected}; received ${describe(received)}`);
}

export function checkInteger(name: string, value: unknown, least: number, most: number): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (!Number.isInteger(value) || value < least || value > most) {
    throw outOfRange(name, `an integer from ${least} to ${most}`, value);
  }
  return value;
}

export function checkMilliseconds(name: string, value: unknown, most: number): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (!(value >= 0 && value <= most)) throw outOfRange(name, `0 to ${most} milliseconds`, value);
  return value;
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== 'function') throw wrongType(name, 'a function', value);
}

// A collection, a signal or a promise has no keys of its own, and would pass for no options at all.
function couldBeOptions(object: object, known: readonly string[]): boolean {
  if (Object.getPrototypeOf(object) === Object.prototype) return true;
  if (Symbol.iterator in object || Symbol.asyncIterator in object || 'handle' in object)
    return false;
  const tag = Object.prototype.toString.call(object);
  return tag === '[object Object]' || known.some((key) => key in object);
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value !== 'boolean') throw wrongType(name, 'a boolean', value);
  return value;
}

export function checkFinite(name: string, value: unknown): number {
  if (typeof value !== 'number') throw wrongType(name, 'a number', value);
  if (!Number.isFinite(value)) throw outOfRange(name, 'finite', value);
  return value;
}

export function checkOptions<Key extends string>(
  options: unknown,
  known: readonly Key[],
): Partial<Record<Key, unknown>> {
  if (options === undefined) return {};
  if (typeof options !== 'object' || options === null || !couldBeOptions(options, known)) {
    throw wrongType('options', 'an object of options', options);
  }
  for (const key of Object.keys(options)) {
    if (!known.includes(key as Key)) {
      throw new TypeError(
        `Unknown option ${describe(key)}; the options here are: ${known.join(', ') || 'none'}`,
      );
    }
  }
  return options;
}

const typedArrayPrototype: object = Object.getPrototypeOf(Uint8Array.prototype);

/** A built-in getter, to call on an object that may override it. */
export function getterOf<T>(prototype: object, key: PropertyKey): (this: unknown) => T {
  return Object.getOwnPropertyDescriptor(prototype, key)?.get as () => T;
}

const getKind = getterOf<string | undefined>(typedArrayPrototype, Symbol.toStringTag);
const getLength = getterOf<number>(typedArrayPrototype, 'length');
const getBuffer = getterOf<ArrayBufferLike>(typedArrayPrototype, 'buffer');

/** The built-in class name of a typed array from any realm; undefined for anything else. */
export function typedArrayKind(value: unknown): string | undefined {
  return getKind.call(value);
}

export function typedArrayBuffer(array: ArrayBufferView): ArrayBufferLike {
  return getBuffer.call(array);
}

/** The true length, whatever a subclass claims. */
export function typedArrayLength(array: ArrayBufferView): number {
  return getLength.call(array);
}
