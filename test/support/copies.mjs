// Further installed copies of the built package, in a folder that the test file removes.
import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const BINARY = 'build/Release/dwcas.node';

export const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'dwcas-')));
export const removeCopies = () => rmSync(scratch, { recursive: true });

/** Returns the copy's folder. With `edited`, it is stamped as if that source file had changed. */
export function installCopy({ edited } = {}) {
  const root = mkdtempSync(join(scratch, 'copy-'));
  const sources = edited ? ['lib', 'native', 'scripts'] : [];
  for (const part of ['package.json', 'dist', BINARY, ...sources])
    cpSync(part, join(root, part), { recursive: true });
  if (edited) {
    appendFileSync(join(root, edited), '// Changed.\n');
    execFileSync(process.execPath, [join(root, 'scripts/stamp.mjs')]);
  }
  return root;
}
