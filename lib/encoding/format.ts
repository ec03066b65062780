// The encoding of structured values. It lives only in memory, between threads of one process.
//
// A value is a marker byte and what that marker calls for. Numbers are little-endian. Objects are
// numbered in the order in which they begin, and a second mention is a Reference.

export const enum Marker {
  Undefined,
  Null,
  False,
  True,
  Int32,
  Float64,
  /** A length byte, then Latin-1. */
  ShortText,
  /** These two: a 32-bit byte length, then the text. */
  Latin1,
  Utf16,
  /** Hexadecimal text. */
  BigInt,
  Reference,
  /** A shape (see shapes.ts), then a value for each of its keys. */
  Shaped,
  /** A count, then keys and values. */
  Dictionary,
  /** A length, then the elements. */
  Dense,
  /** A count, the length, then keys and values. */
  Sparse,
  /** Stands for a hole, or a property that a getter deleted before its turn. */
  Absent,
  Date,
  /** These two: a count of values, then the values. */
  Map,
  Set,
  /** An index into ERRORS, then the stack, the message and the cause; the last two may be Absent. */
  Error,
  /** A byte length, the bytes, then the class name. */
  View,
  /** A byte length, then the output of v8.serialize for an object with no children. */
  Leaf,
}

export const MAX_DEPTH = 1000;
// V8 refuses a larger Map, and ends the process rather than grow an array far beyond the second.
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

/** Buffer's own text methods, without the argument handling that costs more than a short copy. */
export interface TextBuffer extends Buffer {
  latin1Write(text: string, offset: number, length: number): number;
  latin1Slice(start: number, end: number): string;
}

const WIDE = /[\u0100-\uffff]/;

export function isLatin1(text: string): boolean {
  return !WIDE.test(text);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
