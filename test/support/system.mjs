// What this system can do. A test that cannot be made portable is skipped by one of these names.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';

export const isLinux = process.platform === 'linux';

/** Files have owners and modes, and there are signals, process groups and `sh`. */
export const isPosix = process.platform !== 'win32';

/** /proc describes each process, as it does on Linux. */
export const hasProc = isLinux && existsSync('/proc/self/status');

/** SIGSTOP and SIGCONT stop and resume a process. */
export const canStop = isPosix;

/** A file can be given to another user. */
export const canChangeOwner = process.geteuid?.() === 0;

/** Whether `unshare -rm` can mount a tmpfs. It is a function, since finding out starts a process. */
export const canMount = () =>
  isLinux && spawnSync('unshare', ['-rm', 'mount', '-t', 'tmpfs', 'none', tmpdir()]).status === 0;
