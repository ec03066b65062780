// What to know about an array before encoding it. Object.keys tells all, but makes a string of every
// index, which for a long array takes more memory than the heap may have.
import { inspect } from 'node:util';

export const LONGEST_LISTED_ARRAY = 1024;

const SAMPLES = 16;
const ONLY_ITEMS = /^\[ \.\.\. \d+ more items \]$/;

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
