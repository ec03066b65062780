// What the scripts share. Importing this makes the top of the checkout the current directory.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** Runs a program to its end, with its output on stderr, and throws if it fails. */
export async function run([command, ...args], options = {}) {
  // On Windows, npm is a batch file.
  const shell = process.platform === 'win32' && command === 'npm';
  const [code, signal] = await once(
    spawn(command, args, { stdio: ['ignore', 2, 2], shell, ...options }),
    'exit',
  );
  if (code !== 0)
    throw new Error(`${basename(command)} ${args.join(' ')} ended with ${signal ?? code}`);
}

/** The path of a file in an npm package that carries a tool. It is fetched once, to build-tools. */
export function fetchTool(specifier, file) {
  const folder = resolve('build-tools', specifier.replace(/\W/g, '-'));
  if (!existsSync(folder)) {
    const cwd = `${folder}.part`;
    mkdirSync(cwd, { recursive: true });
    const tarball = `${execFileSync('npm', ['pack', '--silent', specifier], { cwd })}`.trim();
    execFileSync('tar', ['xzf', tarball, '--strip-components=1'], { cwd });
    rmSync(resolve(cwd, tarball));
    renameSync(cwd, folder);
  }
  return resolve(folder, file);
}
