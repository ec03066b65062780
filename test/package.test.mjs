import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { inspect } from 'node:util';
import { expect, it } from 'vitest';
import * as imported from '../dist/index.mjs';

const require = createRequire(import.meta.url);

it('gives import and require the same exports', () => {
  expect({ ...imported }).toEqual({ ...require('dwcas') });
});

it('types both entry points, and infers items from handles', () => {
  const flags = '--noEmit --strict --target es2022 --module node16 --types node'.split(' ');
  const files = ['test/types/import.mts', 'test/types/require.cts'];
  expect(
    execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), ...flags, ...files])
      .length,
  ).toBe(0);
});

it('reports the platform', () => {
  const instructions = { x64: ['cmpxchg16b'], arm64: ['ldxp/stxp', 'casp'] };
  expect(imported.platform.arch).toBe(process.arch);
  expect(instructions[process.arch]).toContain(imported.platform.instruction);
});

it('agrees with native code on the protocol', () => {
  const named = (group) =>
    Object.fromEntries(Object.entries(group).filter(([key]) => !/^\d/.test(key)));
  const declared = Object.entries(require('../dist/protocol.js')).map(([name, group]) => [
    name,
    named(group),
  ]);
  expect(Object.fromEntries(declared)).toEqual(require('../dist/binary.js').binary.protocol);
});

it('shares objects and errors with a second copy of itself', async () => {
  for (const path of Object.keys(require.cache))
    if (/dist.*\.js$/.test(path)) delete require.cache[path];
  const copy = require('dwcas');
  expect(copy.Queue).not.toBe(imported.Queue);
  const queue = new imported.Queue();
  const other = copy.Queue.from(queue.handle);
  const popped = other.pop();
  queue.tryPush({ across: true });
  expect(await popped).toEqual({ across: true });
  await expect(other.pop({ timeout: 0 })).rejects.toBeInstanceOf(imported.DwcasError);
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

it('runs the example', () => {
  const output = execFileSync(process.execPath, ['examples/pool.mjs', '2000'], {
    encoding: 'utf8',
  });
  expect(output).toContain(imported.platform.instruction);
  expect(output).toContain('Every job arrived exactly once');
});
