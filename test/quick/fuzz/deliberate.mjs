// Tells the errors that dwcas means to throw from those of a missing check.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { DwcasError } from '../../../dist/index.mjs';

const DIST = fileURLToPath(new URL('../../../dist/', import.meta.url));

// A revoked proxy throws whenever it is touched, as a caller's getter might. That is the argument's
// own error, and passing it on is right.
const FROM_ARGUMENT = /^Cannot perform '\w+' on a proxy that has been revoked$/;

const linesOf = new Map();

/** The source text from where an error was made to the end of that line, if that is in dist. */
function originOf({ stack, message }) {
  const frames = stack.slice(stack.indexOf(message) + message.length);
  const top = /^ +at (?:.*? \()?(.*?)\)?$/m.exec(frames)?.[1] ?? '';
  const [, file, line, column] = /^(.*):(\d+):(\d+)$/.exec(top) ?? [];
  if (!file?.startsWith(DIST)) return '';
  if (!linesOf.has(file)) linesOf.set(file, readFileSync(file, 'utf8').split('\n'));
  return linesOf.get(file)[line - 1].slice(column - 1);
}

/**
 * A TypeError or RangeError is deliberate only if its top frame is a `new` of that class in dist.
 * One from the engine points at the operation that failed, and one from Node points into Node.
 */
export function isDeliberate(error) {
  if (error instanceof DwcasError || error instanceof DOMException) return true;
  if (!(error instanceof TypeError || error instanceof RangeError)) return false;
  return FROM_ARGUMENT.test(error.message) || originOf(error).startsWith(`new ${error.name}(`);
}
