// Whether an array is only its elements. Object.keys tells all, but makes a string of every index,
// which is slow for a long array and for a huge one takes more memory than the heap may have.
import { inspect } from 'node:util';

export const LONGEST_KEYED_ARRAY = 12;
export const LONGEST_COPIED_ARRAY = 2 ** 22;

const INDEXES = Object.keys(Array(LONGEST_KEYED_ARRAY).fill(0));
const SAMPLES = 16;
const ONLY_ITEMS = /^\[ \.\.\. \d+ more items \]$/;

/** Indexes come first, so the last key tells holes with extra properties from neither. */
export function areIndexes(keys: readonly string[], length: number): boolean {
  return (
    keys.length === length &&
    (length === 0 || keys[length - 1] === (INDEXES[length - 1] ?? `${length - 1}`))
  );
}

/** Whether the result of Object.values is the array's elements. May be wrongly false. */
export function areElements(values: readonly unknown[], array: readonly unknown[]): boolean {
  const { length } = array;
  if (values.length !== length) return false;
  for (let i = 0; i < length; i++) if (!(i in array)) return false;
  // A named property that made up for a hidden element would have come last.
  const last = Object.getOwnPropertyDescriptor(array, length - 1);
  return last?.enumerable === true && Object.is(last.value, values[length - 1]);
}

export function isMostlyFilled(array: readonly unknown[]): boolean {
  let filled = 0;
  for (let i = 0; i < SAMPLES; i++) {
    if (Object.hasOwn(array, Math.floor((array.length * (i + 0.5)) / SAMPLES))) filled++;
  }
  return 2 * filled > SAMPLES;
}

/** May be wrongly true. `inspect` is the one public way to list the names without the indexes. */
export function hasNamedProperties(array: readonly unknown[]): boolean {
  if (Object.getPrototypeOf(array) !== Array.prototype) return true;
  const options = { maxArrayLength: 0, depth: 0, customInspect: false, getters: false };
  return !ONLY_ITEMS.test(inspect(array, { ...options, colors: false, showHidden: false }));
}
