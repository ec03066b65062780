import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { expect, it } from 'vitest';

const node = (...args) => execFileSync(process.execPath, args, { encoding: 'utf8' });

it("infers each task's input and result, and works with `await using`", () => {
  const flags =
    '--rootDir test/quick/types --outDir build-types --strict --skipLibCheck --target es2022 --module node16 --types node';
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  node(tsc, ...flags.split(' '), 'test/quick/types/pool.mts');
  expect(node('build-types/pool.mjs')).toBe('1 2 3 pong\n');
});
