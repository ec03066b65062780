// Brings a checkout up to date: dependencies, then the addon, then the TypeScript.
// Each step is skipped when nothing that it reads is newer than what it wrote.
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './support.mjs';

function newest(path) {
  const stats = statSync(path);
  const children = stats.isDirectory() ? readdirSync(path) : [];
  return Math.max(stats.mtimeMs, ...children.map((child) => newest(join(path, child))));
}

function isStale(output, ...inputs) {
  return !existsSync(output) || inputs.some((input) => newest(input) > statSync(output).mtimeMs);
}

async function step(command) {
  console.error(`> ${command}`);
  await run(command.split(' ')).catch(() => process.exit(1));
}

if (!existsSync('node_modules/typescript')) await step('npm ci --include=dev --ignore-scripts');
if (isStale('build/Release/dwcas.node', 'native', 'binding.gyp')) {
  await step('npx node-gyp configure build --jobs max --loglevel error');
}
if (isStale('dist/index.js', 'lib', 'tsconfig.json')) {
  rmSync('dist', { recursive: true, force: true });
  await step('npx tsc');
}
await import('./stamp.mjs');
