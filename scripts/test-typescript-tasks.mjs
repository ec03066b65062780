// Runs TypeScript task files in a WorkerPool: as they are on each Node that strips types, and through
// tsx on this one.   Usage: npm run test:typescript-tasks -- [runtime...]
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { runtimes } from './runtimes.mjs';

const names = process.argv.length > 2 ? process.argv.slice(2) : ['node22', 'node24', 'node26'];
const unknown = names.find((name) => !Object.hasOwn(runtimes, name));
if (unknown) throw new Error(`${unknown} is not among: ${Object.keys(runtimes).join(', ')}`);

const commands = [
  ...names.map((name) => [name, runtimes[name]()]),
  ['tsx', [process.execPath, '--require', createRequire(import.meta.url).resolve('tsx/cjs')]],
];
for (const [name, [command, ...flags]] of commands) {
  const output = execFileSync(command, [...flags, 'test/typescript-tasks/run.mjs'], {
    encoding: 'utf8',
  });
  assert.equal(output, '1 2 6\n', name);
  console.log(`${name} runs TypeScript tasks`);
}
