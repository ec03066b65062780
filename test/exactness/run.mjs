// Each specimen must come out of a queue as structuredClone gives it, or be refused with
// DataCloneError. It needs no test runner, so that it runs on every version of Node.
//
// Usage: node run.mjs [plain|primitive|nested|getter|frozen]
// What is learned of a class depends on its first instance, so each variant gets a process.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { inspect, types } from 'node:util';
import { Queue } from '../../dist/index.mjs';
import { specimens } from './specimens.mjs';

let reads = 0;

const extra = (descriptor) => (value) =>
  Object.defineProperty(value, 'extra', { enumerable: true, ...descriptor });

const variants = {
  plain: (value) => value,
  primitive: extra({ value: 1 }),
  nested: extra({ value: { deep: [1] } }),
  getter: extra({ get: () => ({ reads: ++reads }) }),
  frozen: (value) => Object.freeze(extra({ value: 1 })(value)),
};

// Of these kinds, dwcas may refuse nothing that structuredClone takes.
const CARRIED = [
  types.isDate,
  types.isMap,
  types.isSet,
  types.isRegExp,
  types.isNativeError,
  types.isBoxedPrimitive,
  types.isArrayBuffer,
  ArrayBuffer.isView,
  Array.isArray,
  (copy) => copy.constructor === DOMException,
  (copy) => Object.getPrototypeOf(copy) === Object.prototype,
];

// A view carries only its own bytes, so its buffer is left out.
function facts(copy) {
  if (ArrayBuffer.isView(copy))
    return [copy.constructor, [...new Uint8Array(copy.buffer, copy.byteOffset, copy.byteLength)]];
  const { name, message, stack, code, cause, resizable, maxByteLength } = copy;
  const shown = inspect([copy, cause], { depth: null });
  const keys = Object.getOwnPropertyNames(copy).sort();
  return [copy.constructor, shown, keys, name, message, stack, code, resizable, maxByteLength];
}

function outcome(copy) {
  reads = 0;
  try {
    return { copy: copy(), reads };
  } catch (error) {
    return { error };
  }
}

function compare(queue, value, nested) {
  const keys = outcome(() => Reflect.ownKeys(value));
  const actual = outcome(() => {
    queue.tryPush(nested ? [value] : value);
    return nested ? queue.tryPop()[0] : queue.tryPop();
  });
  assert.deepEqual(outcome(() => Reflect.ownKeys(value)).copy, keys.copy, 'it was changed');
  const expected = outcome(() => structuredClone(value));
  if ('error' in actual) {
    assert.equal(queue.size, 0);
    if (actual.error.name !== expected.error?.name)
      assert.equal(actual.error.name, 'DataCloneError', actual.error.stack);
    const carried = 'copy' in expected && CARRIED.some((is) => is(expected.copy));
    // What has the prototype of a host class may be refused as one.
    const excused = carried && isHosted(value) && expected.copy?.constructor !== DOMException;
    assert.ok(!carried || excused, `refused: ${actual.error.message}`);
    return;
  }
  assert.ok('copy' in expected, `accepted as ${inspect(actual.copy)}, against ${expected.error}`);
  assert.deepEqual([facts(actual.copy), actual.reads], [facts(expected.copy), expected.reads]);
}

function isHosted(object) {
  if (object === null) return false;
  const hooks = Object.getOwnPropertySymbols(object).map(String).join();
  return hooks.includes('messaging_') || isHosted(Object.getPrototypeOf(object));
}

const [chosen] = process.argv.slice(2);
if (chosen === undefined) {
  for (const name of Object.keys(variants)) {
    const args = ['--no-warnings', fileURLToPath(import.meta.url), name];
    execFileSync(process.execPath, args, { stdio: 'inherit' });
  }
  console.log(`${specimens.length} specimens are exact on Node ${process.version}`);
} else {
  const queue = new Queue();
  for (const [name, make] of specimens) {
    const { copy: value } = outcome(() => variants[chosen](make()));
    try {
      for (const nested of value === undefined ? [] : [false, true]) compare(queue, value, nested);
    } catch (error) {
      console.error(`${name} (${chosen}): ${error.message}`);
      process.exitCode = 1;
      queue.tryPop();
    }
  }
}
process.exit(); // Transferred streams hold ports open.
