// WorkerPool as users get it. Run `npm run package -- linux-x64` first.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, expect, it } from 'vitest';

const tarball = resolve(`dwcas-${JSON.parse(readFileSync('package.json')).version}.tgz`);
const cwd = mkdtempSync(join(tmpdir(), 'dwcas-pool-'));
afterAll(() => rmSync(cwd, { recursive: true }));

const run = (command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

const files = {
  'package.json': '{}',
  'tasks.mjs': `import { WorkerPool } from 'dwcas';
    export const fill = (length) => WorkerPool.move(new Uint8Array(length).fill(7));
    export const exit = () => process.exit(1);`,
  'app.mjs': `import { WorkerPool } from 'dwcas';
    const pool = new WorkerPool({ filename: new URL('./tasks.mjs', import.meta.url) });
    const code = await pool.run(0, { name: 'exit' }).catch((error) => error.code);
    console.log(code, (await pool.run(3, { name: 'fill' })).join(''));`,
};
const OUTPUT = 'ERR_WORKER_DIED 777\n';

beforeAll(() => {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  run('npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', '--ignore-scripts', tarball);
}, 120_000);

const bundle = (options) =>
  buildSync({ absWorkingDir: cwd, bundle: true, platform: 'node', logLevel: 'silent', ...options });

it('runs tasks from the installed tarball', () => {
  expect(run(process.execPath, 'app.mjs')).toBe(OUTPUT);
});

it('runs them from a bundle that leaves the package out', () => {
  bundle({
    entryPoints: ['app.mjs', 'tasks.mjs'],
    external: ['dwcas'],
    format: 'esm',
    minify: true,
    outdir: 'out',
    outExtension: { '.js': '.mjs' },
  });
  expect(run(process.execPath, 'out/app.mjs')).toBe(OUTPUT);
});

it('says what to do if the package is inside the bundle', () => {
  const contents = `const { WorkerPool } = require('dwcas');
    try { new WorkerPool() } catch ({ code, message }) { console.log(code, message) }`;
  // Here the bundle finds the binaries, so that only the workers' script is missing.
  const outfile = 'node_modules/dwcas/bundle.cjs';
  bundle({ stdin: { contents, resolveDir: cwd }, outfile });
  expect(run(process.execPath, outfile)).toMatch(/^ERR_LOAD_FAILED .*mark it as external/);
});
