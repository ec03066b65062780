// The pool's types, and the code in its manual.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, it } from 'vitest';

const node = (...args) => execFileSync(process.execPath, args, { encoding: 'utf8' });

it("infers each task's input and result, and works with `await using`", () => {
  const flags =
    '--rootDir test/types --outDir build-types --strict --skipLibCheck --target es2022 --module node16 --types node';
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  node(tsc, ...flags.split(' '), 'test/types/pool.mts');
  expect(node('build-types/pool.mjs')).toBe('1 2 3 pong\n');
});

// A block that begins with a file's name is that file. The others are run.
it('runs the code in docs/pool.md', () => {
  const blocks = [...readFileSync('docs/pool.md', 'utf8').matchAll(/^```js\n(.*?)^```/gms)];
  expect(blocks.length).toBeGreaterThan(1);
  mkdirSync('build-examples', { recursive: true });
  for (const [, code] of blocks) {
    const name = /^\/\/ (\w+\.mjs)\n/.exec(code)?.[1];
    writeFileSync(`build-examples/${name ?? 'block.mjs'}`, code);
    const expected = [...code.matchAll(/\/\/ prints (.*)/g)].map(([, line]) => `${line}\n`);
    if (name === undefined) expect(node('build-examples/block.mjs')).toBe(expected.join(''));
  }
});
