// A tiny project with this one's build scripts, compilers and locked packages, for a test to spoil.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const COPIED = [
  'package.json',
  'package-lock.json',
  'scripts/build',
  ...['build', 'install', 'prepare', 'support'].map((name) => `scripts/${name}.mjs`),
];

const WRITTEN = {
  'binding.gyp': JSON.stringify({
    targets: [{ target_name: 'dwcas', sources: ['<!@(ls native/*.cc)'] }],
  }),
  'native/first.cc': 'extern const char first[] = "first text";',
  'tsconfig.json': JSON.stringify({
    compilerOptions: {
      rootDir: 'lib',
      outDir: 'dist',
      lib: ['ES5'],
      types: [],
      skipLibCheck: true,
    },
    include: ['lib'],
  }),
  'lib/bridge/first.ts': 'export const first = 1;',
};

export class Project {
  root = mkdtempSync(join(tmpdir(), 'dwcas-build-'));

  /** A fresh clone, or a copy of another project with all that it has built. */
  constructor(original) {
    if (original) {
      cpSync(original.root, this.root, {
        recursive: true,
        preserveTimestamps: true,
        verbatimSymlinks: true,
      });
      return;
    }
    for (const path of COPIED) cpSync(path, this.path(path), { recursive: true });
    for (const [path, text] of Object.entries(WRITTEN)) this.write(path, text);
  }

  path = (path) => join(this.root, path);
  has = (path) => existsSync(this.path(path));
  read = (path) => readFileSync(this.path(path), 'latin1');
  remove = (path = '.') => rmSync(this.path(path), { recursive: true });

  write(path, text, options) {
    mkdirSync(dirname(this.path(path)), { recursive: true });
    writeFileSync(this.path(path), text, options);
  }

  /** Runs one of the scripts to its end. */
  run(script, args = [], env = {}) {
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      [`scripts/${script}.mjs`, ...args],
      {
        cwd: this.root,
        env: { ...process.env, ...env },
        encoding: 'utf8',
      },
    );
    return { status, output: stdout + stderr };
  }

  build = (...targets) => this.run('build', targets);

  /** Starts a build, and kills all its processes once one of them has made the file `stalled`. */
  async interrupt(env = {}) {
    const child = spawn(process.execPath, ['scripts/build.mjs'], {
      cwd: this.root,
      env: { ...process.env, ...env },
      detached: true,
      stdio: 'ignore',
    });
    const ended = once(child, 'exit');
    while (!this.has('stalled')) {
      if (child.exitCode !== null) throw new Error('The build ended before it stalled');
      await sleep(10);
    }
    process.kill(-child.pid, 'SIGKILL');
    await ended;
  }

  /** Makes a program that runs some shell commands and then stalls. Returns its path. */
  stalling(name, commands) {
    const script = `#!/bin/sh\n${commands}\ntouch '${this.path('stalled')}'\nsleep 100`;
    this.write(`stalling/${name}`, script, { mode: 0o755 });
    return this.path(`stalling/${name}`);
  }
}
