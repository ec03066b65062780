// What this system can do. A test that cannot be made portable is skipped by one of these names.
import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const isLinux = process.platform === 'linux';

/** Files have owners and modes, and there are signals, process groups and `sh`. */
export const isPosix = process.platform !== 'win32';

/** /proc describes each process, as it does on Linux. */
export const hasProc = isLinux && existsSync('/proc/self/status');

/** SIGSTOP and SIGCONT stop and resume a process. */
export const canStop = isPosix;

/** A file can be given to another user. */
export const canChangeOwner = process.geteuid?.() === 0;

function makesLink() {
  const folder = mkdtempSync(join(tmpdir(), 'dwcas-link-'));
  try {
    symlinkSync('target', join(folder, 'link'));
    return lstatSync(join(folder, 'link')).isSymbolicLink();
  } catch {
    return false;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Symbolic links can be made. On Windows that takes a privilege, and wine makes none. */
export const canLink = isPosix || makesLink();

/** Whether `unshare -rm` can mount a tmpfs. It is a function, since finding out starts a process. */
export const canMount = () =>
  isLinux && spawnSync('unshare', ['-rm', 'mount', '-t', 'tmpfs', 'none', tmpdir()]).status === 0;

/** Windows may keep a process's files open for a moment after it has ended, so there this retries. */
export const removeFolder = (folder) =>
  rmSync(folder, { recursive: true, maxRetries: isPosix ? 0 : 10 });
