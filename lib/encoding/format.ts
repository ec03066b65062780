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
  /** A size, then Latin-1. */
  Latin1,
  /** A size in bytes, then UTF-16. */
  Utf16,
  BigInt64,
  /** Hexadecimal text. */
  BigInt,
  /** The number of an object that began earlier in the message. */
  Reference,
  /** A shape's definition (see shapes.ts), then a value for each of its keys. */
  NewShape,
  /** The index of a shape among those that the message has defined, then the values. */
  SameShape,
  /** A count, then keys and values. */
  Dictionary,
  /** A length, then a value for each element. */
  Dense,
  /** A length, then 32-bit integers without markers. */
  Int32s,
  /** A length, then doubles without markers. */
  Float64s,
  /** A count, the length, then keys and values. */
  Sparse,
  /** Stands for a hole, or a property that a getter deleted before its turn. */
  Absent,
  /** The time, as 64 bits. */
  Date,
  /** Twice the number of entries, then each key and its value. */
  Map,
  /** A count, then the members. */
  Set,
  /** An index into ERRORS, then the message or Absent, the stack, and the cause or Absent. */
  Error,
  /** The message and the name, then the stack and Absent. */
  DomException,
  /** The source and the flags. */
  RegExp,
  /** The primitive that the object wraps. */
  Boxed,
  /** An index into VIEWS, a size, then the bytes. */
  View,
  /** The most bytes that it may grow to or else Undefined, a size, then the bytes. */
  ArrayBuffer,
  /** An index into a list of objects that travels beside the message. */
  OutOfBand,
}

export const MAX_DEPTH = 1000;
/** The encoder keeps a message's objects in a Set, and V8 refuses a larger one. */
export const MAX_OBJECTS = 2 ** 24;
/** V8 ends the process rather than grow an array far beyond this length. */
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
