// The package as users get it, on Linux x64. Run `npm run package -- linux-x64 linux-arm64` first.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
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

function newApp(PATH, env) {
  const options = {
    cwd: mkdtempSync(join(scratch, 'app-')),
    env: { ...process.env, PATH, ...env },
  };
  writeFileSync(join(options.cwd, 'package.json'), '{}');
  copyFileSync('test/install/app.mjs', join(options.cwd, 'app.mjs'));
  return options;
}

function install(source, flags, PATH, env) {
  const options = newApp(PATH, env);
  run(['npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...flags, source], options);
  return options;
}

function expectMainJob(node, options, instruction = 'cmpxchg16b', file = 'app.mjs') {
  expect(run([...node, file], options)).toBe(`${instruction} 5050\n`);
}

// The recipes are taken from the manual, so that what it says is what is tested.
const blocks = [...readFileSync('docs/installing.md', 'utf8').matchAll(/^```\w+\n(.*?)^```/gms)];
const recipe = (start) => blocks.find(([, text]) => text.startsWith(start))[1];
const writeRecipe = (file, { cwd }) => writeFileSync(join(cwd, file), recipe(`// ${file}`));
const tools = `${resolve('test/install/node_modules/.bin')}:${process.env.PATH}`;
const shell = (script, options) =>
  run([which('sh'), '-ec', script], { ...options, env: { ...options.env, PATH: tools } });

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

  // Out of reach of the app's node_modules.
  const ship = (path) => {
    const cwd = mkdtempSync(join(scratch, 'shipped-'));
    renameSync(join(app.cwd, path), join(cwd, path));
    return { ...app, cwd };
  };

  it('runs it from an esbuild bundle', () => {
    shell(recipe('esbuild app.mjs'), app);
    expectMainJob(['node'], app, 'cmpxchg16b', 'out/app.mjs');
  });

  it('runs it from a webpack bundle, with the package outside it or inside', () => {
    writeRecipe('webpack.config.js', app);
    const bundle = (changes) =>
      shell(
        `node -e 'require(${JSON.stringify(resolve('test/install/node_modules/webpack'))})(
          { ...require("./webpack.config.js"), ${changes} },
          (_error, stats) => assert.match(stats.toString("errors-warnings"), /successfully/))'`,
        app,
      );
    bundle('');
    expectMainJob(['node'], app, 'cmpxchg16b', 'dist/main.js');
    bundle('externals: {}');
    expect(() => run(['node', 'dist/main.js'], app)).toThrow(/A bundler has moved/);
    shell(recipe('cp -R'), app);
    expectMainJob(['node'], ship('dist'), 'cmpxchg16b', 'dist/main.js');
  });

  it('runs it as a single executable, which leaves nothing behind', () => {
    writeRecipe('sea.cjs', app);
    writeFileSync(join(app.cwd, 'sea.json'), recipe('{\n  "main"'));
    shell(recipe('esbuild sea.cjs'), app);
    const { cwd } = ship('app');
    expect(run(['./app'], { cwd, env: { TMPDIR: cwd } })).toBe('cmpxchg16b 5050\n');
    expect(readdirSync(cwd)).toEqual(['app']);
  });

  it('shares names between two installed prebuilds', () => {
    const twin = join(app.cwd, 'node_modules/twin');
    cpSync(join(app.cwd, 'node_modules/dwcas'), twin, { recursive: true });
    const script = "['dwcas', 'twin'].map((id) => require(id).Mutex.open('x').tryLock()).join()";
    expect(run(['node', '-p', script], app)).toBe('true,false\n');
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

// The setting is the default from pnpm 11 on, which needs a later Node than 20.
it('installs with a pnpm that fails over ignored builds', () => {
  const add = (command) => {
    const app = newApp(process.env.PATH);
    const settings = `strictDepBuilds: true\npreferOffline: true\nstoreDir: ${scratch}/store\n`;
    writeFileSync(join(app.cwd, 'pnpm-workspace.yaml'), settings);
    copyFileSync(tarball, join(app.cwd, basename(tarball)));
    shell(`exec >&2; ${command}`, app);
    return app;
  };
  expect(() => add(`pnpm add ./${basename(tarball)}`)).toThrow(/IGNORED_BUILDS/);
  // The choice is recorded, so a fresh install passes too.
  expectMainJob(['node'], add(`${recipe('pnpm add')}rm -r node_modules; pnpm install`));
});

it('builds from source, once, when installed from a git URL', { timeout: 600_000 }, () => {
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
  const [CXX, log] = [join(scratch, 'logging-c++'), join(scratch, 'compiled')];
  writeFileSync(CXX, `#!/bin/sh\necho "$@" >>${log}\nexec ${process.env.CXX ?? 'g++'} "$@"`, {
    mode: 0o755,
  });
  const app = install(`git+file://${repository}`, [], process.env.PATH, { CXX });
  const compiled = readFileSync(log, 'utf8').match(/\S+\.cc\b/g);
  expect(compiled).toEqual([...new Set(compiled)]);
  expect(existsSync(join(app.cwd, 'node_modules/dwcas/build/Release/dwcas.node'))).toBe(true);
  expectMainJob(['node'], app);
});

it.each([['publint', 'run', '--strict'], ['attw']])('passes %s', (tool, ...args) => {
  const options = { encoding: 'utf8', env: { ...process.env, PATH: tools } };
  const { status, stdout, stderr } = spawnSync(tool, [...args, tarball], options);
  expect(status, stdout + stderr).toBe(0);
});

it('names the cross-compiler when it is missing', () => {
  const options = { env: { ...process.env, ZIG: 'no-such-zig' } };
  expect(() => run(['node', 'scripts/package.mjs', 'darwin-arm64'], options)).toThrow(
    /"no-such-zig" is missing, and darwin-arm64/,
  );
});
