// The directory that holds the files of objects that processes share: which one, and whether it is fit.
import { accessSync, constants, existsSync, lstatSync, mkdirSync, statfsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join, resolve } from 'node:path';
import { outOfRange, wrongType } from '../arguments.js';
import { DwcasError } from '../errors.js';
import { warnOnce } from '../warnings.js';

// Linux's numbers for the file systems that need a new block to change one that they have written.
const COPY_ON_WRITE = new Map([
  [0x9123683e, 'btrfs'],
  [0x2fc12fc1, 'ZFS'],
  [0xca451a4e, 'bcachefs'],
]);

export function unusable(path: string, reason: string, cause?: unknown): DwcasError {
  return new DwcasError('ERR_UNUSABLE_PATH', `Cannot use ${path}. ${reason}`, { cause });
}

/** Runs calls of `node:fs`, and reports their failure as that of the directory. */
export function inDirectory<T>(directory: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw unusable(directory, (error as Error).message, error);
  }
}

// It reads no variable such as TMPDIR, which differs between a terminal, cron and a service.
function parentOfDefault(): string {
  if (process.platform === 'win32') return join(userInfo().homedir, 'AppData', 'Local');
  // macOS removes files from /tmp that look unused for three days.
  if (process.platform === 'darwin') return '/var/tmp';
  return existsSync('/dev/shm') ? '/dev/shm' : '/tmp';
}

function defaultDirectory(): string {
  const parent = inDirectory('the default directory', parentOfDefault);
  const directory = join(parent, `dwcas-${process.geteuid?.() ?? 'user'}`);
  try {
    mkdirSync(directory, 0o700);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST')
      throw unusable(directory, (error as Error).message, error);
  }
  return directory;
}

// Returns why the folder is unsafe, if it is. Whoever could put a file there could
// make this process read and write anything in its memory.
function problemWith(directory: string): string | undefined {
  const stats = lstatSync(directory);
  if (stats.isSymbolicLink()) return 'It is a symbolic link';
  if (!stats.isDirectory()) return 'It is not a directory';
  accessSync(directory, constants.R_OK | constants.W_OK);
  if (process.permission?.has('fs.write', directory) === false)
    return 'The permission model forbids writing there';
  if (process.geteuid === undefined) return undefined;
  if (stats.uid !== process.geteuid()) return 'Another user owns it';
  if ((stats.mode & 0o022) !== 0) return 'Others can write to it';
  return (stats.mode & 0o200) === 0 ? 'It is read-only' : undefined;
}

function copyOnWriteSystem(directory: string): string | undefined {
  if (process.platform !== 'linux') return undefined;
  try {
    return COPY_ON_WRITE.get(statfsSync(directory).type >>> 0);
  } catch {
    // A sandbox may refuse the question, and the directory is usable all the same.
    return undefined;
  }
}

/** Returns the directory's absolute path, or throws `ERR_UNUSABLE_PATH`. */
export function checkDirectory(path: string): string {
  const directory = inDirectory(path, () => resolve(path));
  const problem = inDirectory(directory, () => problemWith(directory));
  if (problem !== undefined) throw unusable(directory, problem);
  const system = copyOnWriteSystem(directory);
  if (system !== undefined) {
    warnOnce(
      'DWCAS_COPY_ON_WRITE',
      `${directory} is on ${system}, which cannot set room aside for a file. If that disk fills, ` +
        'a write to a shared object may stall, or end the process with SIGBUS. Use a directory on tmpfs, ext4 or XFS',
    );
  }
  return directory;
}

/** The checked directory for the option `directory`, which may be undefined. */
export function directoryFor(option: unknown): string {
  const given = option ?? (process.env.DWCAS_DIRECTORY || defaultDirectory());
  if (typeof given !== 'string') throw wrongType('directory', 'a string', given);
  if (given === '' || given.includes('\0')) throw outOfRange('directory', 'a path', given);
  return checkDirectory(given);
}
