// The encoding of structured values. It lives only in memory, and each message stands alone: a
// reader needs nothing that an earlier one said.
//
// A message is a byte that is 1 if it has any Reference, and then one value. A value is a marker
// byte and what that marker calls for. Numbers are little-endian, and sizes take 32 bits. Objects
// are numbered in the order in which they begin.

export const enum Marker {
  Undefined,
  Null,
  False,
  True,
  Int32,
  Float64,
  /** A length byte, then Latin-1. */
  ShortText,
  /** These two: a size, then the text. */
  Latin1,
  Utf16,
  BigInt64,
  /** Hexadecimal text. */
  BigInt,
  /** The number of an object that has begun. */
  Reference,
  /** A shape as shapes.ts spells it, then a value for each of its keys. */
  NewShape,
  /** How many shapes the message had spelled before this one, then the values. */
  SameShape,
  /** A count, then keys and values. */
  Dictionary,
  /** These three: a length, then the elements, which only the first marks. */
  Dense,
  Int32s,
  Float64s,
  /** A count, the length, then keys and values. */
  Sparse,
  /** Stands for a hole, or a property that a getter deleted before its turn. */
  Absent,
  /** The time, as 64 bits. */
  Date,
  /** These two: a count of values, then the values. */
  Map,
  Set,
  /** An index into ERRORS, then the message or Absent, the stack, and the cause or Absent. */
  Error,
  /** The message and the name, then the stack and Absent. */
  DomException,
  /** The source and the flags. */
  RegExp,
  /** The primitive. */
  Boxed,
  /** An index into VIEWS, a size, then the bytes. */
  View,
  /** The most bytes that it may grow to or else Undefined, a size, then the bytes. */
  ArrayBuffer,
  /** An index into a list of objects that travels beside the message. */
  OutOfBand,
}

export const MAX_DEPTH = 1000;
// V8 refuses a larger Set, and ends the process rather than grow an array far beyond the second.
export const MAX_OBJECTS = 2 ** 24;
export const MAX_ELEMENTS = 2 ** 26;

export const ERRORS: readonly ErrorConstructor[] = [
  Error,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
];

export const VIEWS: readonly string[] = [
  'Buffer',
  'DataView',
  'Uint8Array',
  'Uint8ClampedArray',
  'Int8Array',
  'Uint16Array',
  'Int16Array',
  'Uint32Array',
  'Int32Array',
  'Float16Array',
  'Float32Array',
  'Float64Array',
  'BigUint64Array',
  'BigInt64Array',
];
