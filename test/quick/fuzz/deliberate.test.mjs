// That the API fuzzer can fail. The accidents are real ones, made by misusing the library's insides.
import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { Queue } from '../../../dist/index.mjs';
import { isDeliberate } from './deliberate.mjs';

const { Encoder } = createRequire(import.meta.url)('../../../dist/encoding/encoder.js');

function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

it.each([
  ['a wrong type', TypeError, () => new Queue({ capacity: 'many' })],
  ['an unknown option', TypeError, () => new Queue({ size: 1 })],
  ['a number out of range', RangeError, () => new Queue({ capacity: -1 })],
])('takes the refusal of %s as deliberate', (_what, Class, action) => {
  const error = thrownBy(action);
  expect([error.constructor, isDeliberate(error)]).toEqual([Class, true]);
});

it.each([
  ['a property of undefined', TypeError, () => Queue.prototype.tryPop.call(undefined)],
  ['a missing buffer', TypeError, () => new Encoder().encode('text', 99)],
  ["a built-in's refusal", RangeError, () => new Array(-1)],
  ["Node's refusal", RangeError, () => Buffer.alloc(1).readUInt32LE(0)],
  [
    'an imitation',
    TypeError,
    () => {
      throw new TypeError('capacity must be a number; received 1');
    },
  ],
  [
    'a plain error',
    Error,
    () => {
      throw new Error('An assertion failed');
    },
  ],
])('takes %s as an accident', (_what, Class, action) => {
  const error = thrownBy(action);
  expect([error instanceof Class, isDeliberate(error)]).toEqual([true, false]);
});
