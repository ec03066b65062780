// Tests of whether an array has holes or named properties. Object.keys would answer, but it makes a
// string of every index: slow for a long array, and for a huge one more than the heap may hold.
import { inspect } from 'node:util';

/** The encoder examines an array of up to this length with Object.keys. */
export const LONGEST_KEYED_ARRAY = 12;
/** The encoder copies an array of up to this length with Object.values. */
export const LONGEST_COPIED_ARRAY = 2 ** 22;

const INDEXES = Object.keys(Array(LONGEST_KEYED_ARRAY).fill(0));
const SAMPLES = 16;
const ONLY_ITEMS = /^\[ \.\.\. \d+ more items \]$/;

/**
 * Whether an array's keys are exactly its indexes. Named properties could make up the count for holes,
 * but names are listed after indexes, so the last key would show that.
 */
export function areIndexes(keys: readonly string[], length: number): boolean {
  return (
    keys.length === length &&
    (length === 0 || keys[length - 1] === (INDEXES[length - 1] ?? `${length - 1}`))
  );
}

/** Whether the result of Object.values is exactly the array's elements; false if in doubt. */
export function areElements(values: readonly unknown[], array: readonly unknown[]): boolean {
  const { length } = array;
  if (values.length !== length) return false;
  for (let i = 0; i < length; i++) if (!(i in array)) return false;
  // A named property could make up the count for a non-enumerable element, but would be listed last.
  const last = Object.getOwnPropertyDescriptor(array, length - 1);
  return last?.enumerable === true && Object.is(last.value, values[length - 1]);
}

/** Estimates from a few samples whether most of the array is elements and not holes. */
export function isMostlyFilled(array: readonly unknown[]): boolean {
  let filled = 0;
  for (let i = 0; i < SAMPLES; i++) {
    if (Object.hasOwn(array, Math.floor((array.length * (i + 0.5)) / SAMPLES))) filled++;
  }
  return 2 * filled > SAMPLES;
}

/**
 * Whether the array may have keys besides its indexes; true if in doubt. `inspect` is the one public
 * way to list the names without the indexes.
 */
export function hasNamedProperties(array: readonly unknown[]): boolean {
  if (Object.getPrototypeOf(array) !== Array.prototype) return true;
  const options = { maxArrayLength: 0, depth: 0, customInspect: false, getters: false };
  return !ONLY_ITEMS.test(inspect(array, { ...options, colors: false, showHidden: false }));
}
