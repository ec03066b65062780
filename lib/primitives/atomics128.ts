import { types } from 'node:util';
import {
  checkInteger,
  outOfRange,
  typedArrayBuffer,
  typedArrayKind,
  typedArrayLength,
  wrongType,
} from '../arguments.js';
import { Status, WideOperation } from '../bridge/generated/constants.js';
import * as bridge from '../bridge/index.js';

const { native, result } = bridge;
const { words } = bridge.dataArea;

/** What {@link Atomics128.loadLinked} saw in a cell. */
export interface Linked {
  /** The low half. */
  readonly value: bigint;
  /** The high half: how many times `storeConditional` has written the cell. */
  readonly stamp: bigint;
}

function checkCell(view: BigUint64Array, index: number): void {
  if (
    typedArrayKind(view) !== 'BigUint64Array' ||
    !types.isSharedArrayBuffer(typedArrayBuffer(view))
  ) {
    throw wrongType('view', 'a BigUint64Array over a SharedArrayBuffer', view);
  }
  checkInteger('index', index, 0, Math.min(Math.floor(typedArrayLength(view) / 2), 2 ** 32) - 1);
}

function checkUnsigned(name: string, value: unknown, bits: number): bigint {
  if (typeof value !== 'bigint') throw wrongType(name, 'a bigint', value);
  if (BigInt.asUintN(bits, value) !== value)
    throw outOfRange(name, `an unsigned ${bits}-bit integer`, value);
  return value;
}

function misaligned(view: BigUint64Array): RangeError {
  return outOfRange('view', 'aligned to 16 bytes in memory', view);
}

function apply(
  operation: WideOperation,
  view: BigUint64Array,
  index: number,
  operand: bigint,
  replacement = 0n,
): bigint {
  checkCell(view, index);
  const status = native.wide(
    view,
    index,
    operation,
    operand,
    operand >> 64n,
    replacement,
    replacement >> 64n,
  );
  if (status !== Status.Ok) throw misaligned(view);
  return (result.wide.high << 64n) | result.wide.low;
}

/**
 * Like `Atomics`, for unsigned 128-bit cells. Cell `i` is elements `2i` (low) and `2i + 1` of the
 * view. Every operation is lock-free and sequentially consistent.
 *
 * @example
 * const cells = new BigUint64Array(new SharedArrayBuffer(16));
 * Atomics128.add(cells, 0, 2n ** 100n);
 * console.log(Atomics128.load(cells, 0) >> 100n); // prints 1n
 */
export const Atomics128 = Object.freeze({
  /** Returns the cell's value. */
  load(view: BigUint64Array, index: number): bigint {
    return apply(WideOperation.Load, view, index, 0n);
  },

  /** Stores `value` and returns it. */
  store(view: BigUint64Array, index: number, value: bigint): bigint {
    apply(WideOperation.Exchange, view, index, checkUnsigned('value', value, 128));
    return value;
  },

  /** Stores `value` and returns the old value. */
  exchange(view: BigUint64Array, index: number, value: bigint): bigint {
    return apply(WideOperation.Exchange, view, index, checkUnsigned('value', value, 128));
  },

  /** Adds `value` modulo 2^128 and returns the old value. */
  add(view: BigUint64Array, index: number, value: bigint): bigint {
    return apply(WideOperation.Add, view, index, checkUnsigned('value', value, 128));
  },

  /** Subtracts `value` modulo 2^128 and returns the old value. */
  sub(view: BigUint64Array, index: number, value: bigint): bigint {
    return apply(WideOperation.Add, view, index, -checkUnsigned('value', value, 128));
  },

  /** Stores the bitwise AND of the cell and `value`, and returns the old value. */
  and(view: BigUint64Array, index: number, value: bigint): bigint {
    return apply(WideOperation.And, view, index, checkUnsigned('value', value, 128));
  },

  /** Stores the bitwise OR of the cell and `value`, and returns the old value. */
  or(view: BigUint64Array, index: number, value: bigint): bigint {
    return apply(WideOperation.Or, view, index, checkUnsigned('value', value, 128));
  },

  /** Stores the bitwise XOR of the cell and `value`, and returns the old value. */
  xor(view: BigUint64Array, index: number, value: bigint): bigint {
    return apply(WideOperation.Xor, view, index, checkUnsigned('value', value, 128));
  },

  /** Stores `replacement` if the cell holds `expected`, and returns the old value. */
  compareExchange(
    view: BigUint64Array,
    index: number,
    expected: bigint,
    replacement: bigint,
  ): bigint {
    return apply(
      WideOperation.CompareExchange,
      view,
      index,
      checkUnsigned('expected', expected, 128),
      checkUnsigned('replacement', replacement, 128),
    );
  },

  /**
   * A compare-and-swap that allocates nothing. The expected value is in words 0 to 3 and the replacement in 4 to
   * 7, low word first. A failure writes the value seen to words 0 to 3.
   */
  compareExchangeWords(view: BigUint64Array, index: number, operands: Uint32Array): boolean {
    checkCell(view, index);
    if (typedArrayKind(operands) !== 'Uint32Array')
      throw wrongType('operands', 'a Uint32Array', operands);
    if (typedArrayLength(operands) < 8)
      throw outOfRange('operands', 'at least 8 words long', operands);
    for (let i = 0; i < 8; i++) words[i] = operands[i];
    const status = native.wideSwap(view, index, 32);
    if (status === Status.Ok) return true;
    if (status !== Status.Mismatch) throw misaligned(view);
    for (let i = 0; i < 4; i++) operands[i] = words[i];
    return false;
  },

  /** Reads a 64-bit value with its stamp. No hardware reservation is held: the stamp stands in. */
  loadLinked(view: BigUint64Array, index: number): Linked {
    apply(WideOperation.Load, view, index, 0n);
    return { value: result.wide.low, stamp: result.wide.high };
  },

  /** Stores `value` unless another store has come since `link`, even one that restored the value. */
  storeConditional(view: BigUint64Array, index: number, link: Linked, value: bigint): boolean {
    const stamp = checkUnsigned('link.stamp', link?.stamp, 64);
    const expected = (stamp << 64n) | checkUnsigned('link.value', link.value, 64);
    const replacement = ((stamp + 1n) << 64n) | checkUnsigned('value', value, 64);
    return apply(WideOperation.CompareExchange, view, index, expected, replacement) === expected;
  },
});
