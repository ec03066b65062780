// What a task threw, as plain data. Structured clone would drop an error's name, `errors` and `code`.
import { types } from 'node:util';
import { describe } from '../arguments.js';
import { ERRORS } from '../encoding/format.js';
import { DwcasError } from '../errors.js';
import { clone } from './port-payload.js';

interface PackedError {
  readonly base: string;
  readonly name: string;
  readonly message: string;
  readonly fields: [key: string, enumerable: boolean, value: Thrown][];
}

export type Thrown = PackedError | { readonly list: Thrown[] } | { readonly value: unknown };

const DEEPEST_CAUSE = 100;

const isError = (value: unknown): value is Error =>
  types.isNativeError(value) || value instanceof Error;

function baseOf(error: Error): string {
  if (error instanceof DwcasError) return 'DwcasError';
  const classes = [DOMException, AggregateError, ...ERRORS.slice(1)];
  // An error from another realm is an instance of none of the classes, so go by its name.
  return classes.find((base) => error instanceof base)?.name ?? error.name;
}

function packPart(value: unknown, seen: Map<unknown, Thrown>, depth: number): Thrown {
  if (depth > DEEPEST_CAUSE) throw new RangeError('The causes go too deep');
  const known = seen.get(value);
  if (known !== undefined) return known;
  if (Array.isArray(value) && value.some(isError))
    return { list: Array.from(value, (part) => packLeniently(part, seen, depth + 1)) };
  if (!isError(value)) return { value: clone(value) };
  const [base, name, message] = [baseOf(value), value.name, value.message].map(String);
  const packed: PackedError = { base, name, message, fields: [] };
  seen.set(value, packed);
  for (const key of new Set(['stack', ...Object.getOwnPropertyNames(value)])) {
    try {
      const enumerable = Object.prototype.propertyIsEnumerable.call(value, key);
      packed.fields.push([key, enumerable, packPart(Reflect.get(value, key), seen, depth + 1)]);
    } catch {
      // A property that cannot be sent must not cost the caller the rest of the error.
    }
  }
  return packed;
}

function packLeniently(value: unknown, seen: Map<unknown, Thrown>, depth: number): Thrown {
  try {
    return packPart(value, seen, depth);
  } catch {
    const message = `The task threw ${describeSafely(value)}, which could not be cloned.`;
    return { base: 'DOMException', name: 'DataCloneError', message, fields: [] };
  }
}

// Describing an error runs its getters, which may throw.
function describeSafely(value: unknown): string {
  try {
    return describe(value);
  } catch {
    return 'an object';
  }
}

/** Never throws: a value that cannot be cloned is packed as a DataCloneError. */
export function packThrown(value: unknown): Thrown {
  return packLeniently(value, new Map(), 0);
}

function blankError({ base, name, message }: PackedError): Error {
  if (base === 'DOMException') return new DOMException(message, name);
  if (base === 'AggregateError') return new AggregateError([], message);
  if (base === 'DwcasError') return Reflect.construct(Error, [message], DwcasError);
  return new (ERRORS.find((known) => known.name === base) ?? Error)(message);
}

function define(error: Error, key: string, enumerable: boolean, value: unknown): void {
  Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
}

export function unpackThrown(thrown: Thrown, seen = new Map<Thrown, Error>()): unknown {
  if ('value' in thrown) return thrown.value;
  if ('list' in thrown) return thrown.list.map((part) => unpackThrown(part, seen));
  if (seen.has(thrown)) return seen.get(thrown);
  const error = blankError(thrown);
  seen.set(thrown, error);
  if (error.name !== thrown.name) define(error, 'name', false, thrown.name);
  for (const [key, enumerable, part] of thrown.fields)
    define(error, key, enumerable, unpackThrown(part, seen));
  return error;
}
