// What the build redoes, and what it says, after each way of going wrong. It runs on Linux.
import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Project } from './project.mjs';

const BINARY = 'build/Release/dwcas.node';
const NOTHING = { status: 0, output: '' };
const redid = (steps) => ({ status: 0, output: `Preparing dwcas: ${steps}\n` });
const failed = (pattern) => ({ status: 1, output: expect.stringMatching(pattern) });

const original = new Project();
let firstBuild;
beforeAll(() => {
  firstBuild = original.build();
}, 120_000);
afterAll(() => original.remove());

function built() {
  const project = new Project(original);
  onTestFinished(() => project.remove());
  return project;
}

it('prints one line for a first build, and nothing when there is nothing to do', () => {
  expect(firstBuild).toEqual(redid('packages, the addon, dist'));
  expect(original.read(BINARY)).toContain('first text');
  expect(original.read('dist/bridge/stamp.js')).toContain('version');
  expect([original.build(), original.run('prepare')]).toEqual([NOTHING, NOTHING]);
});

it('refuses an unknown target', () => {
  expect(original.build('lib')).toEqual(failed(/^"lib" is not/));
});

describe('dist', () => {
  it('fails for as long as tsc does', () => {
    const project = built();
    project.write('lib/wrong.ts', 'export const text: string = 1;');
    for (const script of ['build', 'build', 'prepare'])
      expect(project.run(script)).toEqual(failed(/wrong\.ts.*TS2322/));
    project.remove('lib/wrong.ts');
    expect([project.build(), project.has('dist/wrong.js')]).toEqual([redid('dist'), false]);
  });

  it('loses the output of a deleted source', () => {
    const project = built();
    project.write('lib/second.ts', 'export {};');
    expect([project.build(), project.has('dist/second.js')]).toEqual([redid('dist'), true]);
    project.remove('lib/second.ts');
    expect([project.build(), project.has('dist/second.js')]).toEqual([redid('dist'), false]);
  });

  it('is made again after tsc was killed', async () => {
    const project = built();
    const tsc = 'node_modules/typescript/lib/tsc.js';
    const real = project.read(tsc);
    const stall = project.stalling('tsc', 'mkdir -p dist/bridge; touch dist/bridge/first.js');
    project.write(tsc, `require('node:child_process').execFileSync(${JSON.stringify(stall)})`);
    project.write('lib/bridge/first.ts', 'export const first = 2;');
    await project.interrupt();
    project.write(tsc, real, 'latin1');
    expect(project.build()).toEqual(redid('dist'));
    expect(project.read('dist/bridge/first.js')).toContain('first = 2');
  });
});

describe('the addon', () => {
  it("fails, with the compiler's output, for as long as the compiler does", () => {
    const project = built();
    project.write('native/wrong.cc', '#error on purpose');
    for (const _ of [1, 2]) expect(project.build()).toEqual(failed(/wrong\.cc.*on purpose/));
  });

  it('says what to do if the compiler is killed, as for want of memory', () => {
    const project = built();
    project.write('killed', '#!/bin/sh\n[ "$1" = -o ] || exec g++ "$@"\nkill -KILL $$', {
      mode: 0o755,
    });
    project.write('native/first.cc', 'extern const char first[] = "next text";');
    expect(project.run('build', [], { CXX: project.path('killed') })).toEqual(
      failed(/memory.*JOBS=1/),
    );
  });

  it('loses the code of a deleted source', () => {
    const project = built();
    project.write('native/second.cc', 'extern const char second[] = "second text";');
    expect(project.build()).toEqual(redid('the addon'));
    expect(project.read(BINARY)).toContain('second text');
    project.remove('native/second.cc');
    expect(project.build()).toEqual(redid('the addon'));
    expect(project.read(BINARY)).not.toContain('second text');
  });

  it('keeps no object file that a killed compiler left half written', async () => {
    const project = built();
    // The same compiler's name throughout, or make would start again because its command changed.
    const CXX = project.stalling(
      'c++',
      `[ "$1" = -o ] && [ -e '${project.path('tear')}' ] || exec g++ "$@"\n: >"$2"`,
    );
    project.write('native/first.cc', 'extern const char first[] = "next text";');
    expect(project.run('build', [], { CXX })).toEqual(redid('the addon'));
    project.write('native/first.cc', 'extern const char first[] = "last text";');
    project.write('tear', '');
    await project.interrupt({ CXX });
    expect(project.read('build/Release/obj.target/dwcas/native/first.o')).toBe('');
    project.remove('tear');
    expect(project.run('build', [], { CXX })).toEqual(redid('the addon'));
    expect(project.read(BINARY)).toContain('last text');
  });
});

it('restores outputs that something else has changed', () => {
  const project = built();
  project.remove('dist/bridge/first.js');
  project.write(BINARY, 'damaged');
  expect(project.build()).toEqual(redid('the addon, dist'));
  expect(project.read(BINARY)).toContain('first text');
  expect(project.has('dist/bridge/first.js')).toBe(true);
});

describe('packages', () => {
  it('are installed again when the lock file changes', () => {
    const project = built();
    project.write('package-lock.json', '\n', { flag: 'a' });
    project.write('node_modules/stray/index.js', '');
    expect(project.build('dist')).toEqual(redid('packages, dist'));
    expect(project.has('node_modules/stray')).toBe(false);
  });

  it('are installed again after npm was killed', async () => {
    const project = built();
    project.remove('node_modules');
    const npm = project.stalling('npm', 'mkdir -p node_modules/typescript');
    await project.interrupt({ PATH: `${dirname(npm)}:${process.env.PATH}` });
    expect(project.build()).toEqual(redid('packages'));
    expect(project.has('node_modules/typescript/lib/tsc.js')).toBe(true);
  });

  it('of a folder are installed only on demand, and again if they have gone', () => {
    const project = built();
    for (const file of ['package.json', 'package-lock.json'])
      project.write(`extra/packages/${file}`, project.read(file), 'latin1');
    expect([project.build(), project.has('extra/node_modules')]).toEqual([NOTHING, false]);
    for (const gone of ['extra/packages/node_modules', 'extra/node_modules']) {
      expect(project.build('extra')).toEqual(redid('packages for extra'));
      expect(project.has('extra/node_modules/typescript')).toBe(true);
      expect(project.build('extra')).toEqual(NOTHING);
      project.remove(gone);
    }
    expect(project.build('extra')).toEqual(redid('packages for extra'));
  });
});

// Python is asked where it is, since the one on PATH may be a version manager's script.
function locate(tool) {
  const [command, ...args] =
    tool === 'python3' ? [tool, '-c', 'import sys; print(sys.executable)'] : ['which', tool];
  return execFileSync(command, args, { encoding: 'utf8' }).trim();
}

describe.each(['build', 'install'])('scripts/%s.mjs', (script) => {
  const TOOLS = [
    'python3',
    'make',
    'g++',
    'node',
    'npm',
    'sh',
    'ls',
    'rm',
    'mkdir',
    'touch',
    'sed',
    'grep',
    'printf',
  ];

  it.each([
    [['python3'], 'Python 3'],
    [['make'], 'make'],
    [['g++'], 'a C++20 compiler (g++)'],
    [['python3', 'make', 'g++'], 'Python 3 and make and a C++20 compiler (g++)'],
  ])('names what is missing without %j', (missing, named) => {
    const project = built();
    project.remove('build');
    const PATH = project.path('bin');
    mkdirSync(PATH);
    for (const tool of TOOLS.filter((tool) => !missing.includes(tool)))
      symlinkSync(locate(tool), `${PATH}/${tool}`);
    const unset = ['CXX', 'MAKE', 'PYTHON', 'npm_config_python'].map((name) => [name, undefined]);
    const { status, output } = project.run(script, [], {
      ...Object.fromEntries(unset),
      PATH,
      npm_config_loglevel: 'silent',
    });
    expect([status, output.trim().split('\n').slice(1)]).toEqual([
      1,
      [expect.stringContaining(`cannot be compiled without ${named}. `)],
    ]);
  });
});
