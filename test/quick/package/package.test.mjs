import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { inspect } from 'node:util';
import { compileFunction, createContext } from 'node:vm';
import { expect, it } from 'vitest';
import * as imported from '../../../dist/index.mjs';

const require = createRequire(import.meta.url);

it('gives import and require the same exports', () => {
  expect({ ...imported }).toEqual({ ...require('dwcas') });
});

it('reports the platform', () => {
  const instructions = { x64: ['cmpxchg16b'], arm64: ['ldxp/stxp', 'casp'] };
  expect(imported.platform.arch).toBe(process.arch);
  expect(instructions[process.arch]).toContain(imported.platform.instruction);
});

it('has no function for tests in its binary', () => {
  const { binary } = require('../../../dist/bridge/binary.js');
  expect(
    Object.keys(binary)
      .filter((name) => typeof binary[name] === 'function')
      .sort(),
  ).toEqual(['connect', 'otherOwnerOfName', 'otherOwnerOfToken', 'registerCopy']);
});

/** Loads the facade into a realm of its own, as Jest does. Built-in modules and the binary are shared. */
function loadInRealm() {
  const context = createContext({
    Buffer,
    DOMException,
    clearTimeout,
    process,
    queueMicrotask,
    setTimeout,
    structuredClone,
  });
  const modules = new Map();
  const load = (path) => {
    if (!modules.has(path)) {
      modules.set(path, {});
      const outer = createRequire(path);
      const inner = (name) => (name.startsWith('.') ? load(outer.resolve(name)) : outer(name));
      const run = compileFunction(readFileSync(path, 'utf8'), ['exports', 'require', '__dirname'], {
        parsingContext: context,
      });
      run(modules.get(path), inner, dirname(path));
    }
    return modules.get(path);
  };
  return load(require.resolve('dwcas'));
}

it('shares handles, errors and typed arrays with a copy of itself in another realm', async () => {
  const copy = loadInRealm();
  const queue = new imported.Queue();
  const other = copy.Queue.from(queue.handle);
  const popped = other.pop();
  queue.tryPush({ across: true });
  expect((await popped).across).toBe(true);
  await expect(other.pop({ timeout: 0 })).rejects.toBeInstanceOf(imported.DwcasError);

  const values = [Uint8Array.of(1), Buffer.of(2), new Map([[3, [new Date(4)]]]), { five: {} }];
  expect([other.tryPushMany(Float64Array.of(0)), other.tryPushMany(values)]).toEqual([1, 4]);
  expect([other.tryPopInto(new Float64Array(2)), ...queue.tryPopMany(9)]).toStrictEqual([
    1,
    ...values,
  ]);
  expect(copy.Atomics128.load(new BigUint64Array(new SharedArrayBuffer(16)), 0)).toBe(0n);
});

it('shows itself to util.inspect', () => {
  const stack = new imported.Stack({ capacity: 2 });
  stack.tryPush(1);
  expect(inspect(stack)).toBe(
    "Stack { algorithm: 'treiber', size: 1, capacity: 2, closed: false }",
  );
  stack.dispose();
  expect(inspect(stack)).toBe('Stack <disposed>');
});
