// Finds the binary, in the places where node-gyp and prebuildify put it. node-gyp-build would do
// the same, but it reads /etc as it loads, which the permission model forbids.
import { existsSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { isBundled } from './advice.js';

const ALPINE = '/etc/alpine-release';

function isMusl(): boolean {
  if (process.env.LIBC) return process.env.LIBC === 'musl';
  if (process.permission?.has('fs.read', ALPINE) !== false) return existsSync(ALPINE);
  // A report takes milliseconds, so it is the second choice.
  const { header } = process.report.getReport() as { header: { glibcVersionRuntime?: string } };
  return header.glibcVersionRuntime === undefined;
}

function* prebuilds(root: string): Generator<string> {
  const folder = join(root, 'prebuilds', `${process.platform}-${process.arch}`);
  if (process.platform === 'linux') yield join(folder, `dwcas.${isMusl() ? 'musl' : 'glibc'}.node`);
  yield join(folder, 'dwcas.node');
}

function* candidates(root: string): Generator<string> {
  if (!process.env.PREBUILDS_ONLY) {
    for (const kind of ['Release', 'Debug']) yield join(root, 'build', kind, 'dwcas.node');
  }
  yield* prebuilds(root);
}

/** The binary's path. */
export function locate(): string {
  const own = (): string => (isBundled() ? __dirname : join(__dirname, '..', '..'));
  const root = resolve(process.env.DWCAS_PREBUILD || own());
  let denial: unknown;
  // Under the permission model, a place that cannot be read matters only if no other has it.
  for (const file of candidates(root)) {
    try {
      if (statSync(file).isFile()) return file;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ERR_ACCESS_DENIED') denial ??= error;
    }
  }
  for (const file of prebuilds(dirname(process.execPath))) {
    if (process.permission?.has('fs.read', file) !== false && existsSync(file)) return file;
  }
  throw denial ?? new Error(`${root} has none for ${process.platform}-${process.arch}`);
}

/** Node's own `require`, which a bundler leaves alone. */
export function requireFile(file: string): unknown {
  return createRequire(file)(file);
}
