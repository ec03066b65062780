// The package as users get it, on Linux x64. Run `npm run package -- linux-x64 linux-arm64` first.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, describe, expect, it } from 'vitest';
import { runtimes } from '../../scripts/runtimes.mjs';

const tarball = resolve(`dwcas-${JSON.parse(readFileSync('package.json')).version}.tgz`);
const scratch = mkdtempSync(join(tmpdir(), 'dwcas-'));
afterAll(() => rmSync(scratch, { recursive: true }));

const run = ([command, ...args], options) =>
  execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe', ...options });
const which = (name) => run(['sh', '-c', `command -v ${name}`]).trim();

const onlyNode = join(scratch, 'bin');
mkdirSync(onlyNode);
for (const name of ['node', 'npm']) symlinkSync(which(name), join(onlyNode, name));

function install(source, flags, PATH) {
  const options = {
    cwd: mkdtempSync(join(scratch, 'app-')),
    env: { ...process.env, PATH, JOBS: 'max' },
  };
  writeFileSync(join(options.cwd, 'package.json'), '{}');
  copyFileSync('examples/pool.mjs', join(options.cwd, 'pool.mjs'));
  run(['npm', 'install', '--no-audit', '--no-fund', ...flags, source], options);
  return options;
}

function expectMainJob(node, options, instruction = 'cmpxchg16b', file = 'pool.mjs') {
  expect(run([...node, file, '2000'], options)).toMatch(
    new RegExp(`${instruction}.*arrived exactly once`, 's'),
  );
}

describe('the tarball, with no scripts and no compiler', () => {
  const app = install(tarball, ['--ignore-scripts'], onlyNode);
  const prebuild = (arch) =>
    join(app.cwd, `node_modules/dwcas/prebuilds/linux-${arch}/dwcas.glibc.node`);
  const loadFailure = (...node) => {
    const script =
      'try { require("dwcas") } catch (error) { console.log(error.code, error.message) }';
    return run([...node, '-e', script], app);
  };

  it('runs the main job', () => expectMainJob(['node'], app));
  it('runs it on ARM64', () => expectMainJob(runtimes['arm64-lse'](), app, 'casp'));

  it('runs it from an esbuild bundle', () => {
    const [entry, outfile] = ['pool.mjs', 'out/bundle.mjs'].map((file) => join(app.cwd, file));
    buildSync({
      entryPoints: [entry],
      outfile,
      bundle: true,
      platform: 'node',
      format: 'esm',
      external: ['dwcas'],
    });
    expectMainJob(['node'], app, 'cmpxchg16b', outfile);
  });

  it.each(['x64', 'arm64'])(
    'has the instructions, and needs no more than glibc 2.28, on %s',
    (arch) => {
      run(['scripts/check-instructions.sh', prebuild(arch)]);
      const needs = run(['readelf', '-W', '-d', '-V', prebuild(arch)]);
      expect(
        Math.max(...[...needs.matchAll(/GLIBC_2\.(\d+)/g)].map(([, minor]) => minor)),
      ).toBeLessThanOrEqual(28);
      expect(needs).toMatch(/GLIBC_2/);
      expect(needs).not.toMatch(/GLIBCXX|libstdc/);
    },
  );

  it('refuses a CPU without CMPXCHG16B', () => {
    expect(loadFailure(which('qemu-x86_64'), '-cpu', 'Nehalem,-cx16', process.execPath)).toMatch(
      /^ERR_UNSUPPORTED_PLATFORM/,
    );
  });

  it('says why a binary does not load, and how to build one', () => {
    writeFileSync(prebuild('x64'), 'damaged');
    expect(loadFailure('node')).toMatch(/^ERR_LOAD_FAILED.*file too short.*npm rebuild dwcas/s);
  });
});

it('builds from source when installed from a git URL', { timeout: 600_000 }, () => {
  const repository = join(scratch, 'dwcas.git');
  const git = (...args) =>
    run([
      'git',
      `--git-dir=${repository}`,
      '--work-tree=.',
      '-c',
      'user.name=dwcas',
      '-c',
      'user.email=',
      ...args,
    ]);
  run(['git', 'init', '--bare', repository]);
  git('add', '--all');
  git('commit', '--message=This checkout');
  const app = install(`git+file://${repository}`, [], process.env.PATH);
  expect(existsSync(join(app.cwd, 'node_modules/dwcas/build/Release/dwcas.node'))).toBe(true);
  expectMainJob(['node'], app);
});

it.each([['publint', 'run', '--strict'], ['attw']])('passes %s', (...command) => {
  const { status, stdout, stderr } = spawnSync('npx', [...command, tarball], { encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
});

it('names the cross-compiler when it is missing', () => {
  const options = { env: { ...process.env, ZIG: 'no-such-zig' } };
  expect(() => run(['node', 'scripts/package.mjs', 'darwin-arm64'], options)).toThrow(
    /"no-such-zig" is missing, and darwin-arm64/,
  );
});
