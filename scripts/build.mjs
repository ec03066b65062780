// Brings a checkout up to date: dependencies, then the addon, then the TypeScript.
// Each step is skipped when nothing that it reads is newer than what it wrote.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function newest(path) {
  const stats = statSync(path);
  const children = stats.isDirectory() ? readdirSync(path) : [];
  return Math.max(stats.mtimeMs, ...children.map((child) => newest(join(path, child))));
}

function isStale(output, ...inputs) {
  return !existsSync(output) || inputs.some((input) => newest(input) > statSync(output).mtimeMs);
}

function run(command) {
  console.error(`> ${command}`);
  try {
    // Progress goes to stderr, so that a script's own output can be piped.
    execSync(command, { stdio: ['ignore', 2, 2] });
  } catch {
    process.exit(1);
  }
}

if (!existsSync('node_modules/typescript')) run('npm ci --include=dev --ignore-scripts');
if (isStale('build/Release/dwcas.node', 'native', 'binding.gyp')) {
  run('npx node-gyp configure build --jobs max --loglevel error');
}
if (isStale('dist/index.js', 'lib', 'tsconfig.json')) {
  rmSync('dist', { recursive: true, force: true });
  run('npx tsc');
}
