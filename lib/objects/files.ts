// Where the objects that processes share have their files.
import { createHash, randomBytes } from 'node:crypto';
import { accessSync, constants, existsSync, lstatSync, mkdirSync, readdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { outOfRange, wrongType } from '../arguments.js';
import { Limit, Status } from '../bridge/generated/constants.js';
import { native } from '../bridge/index.js';
import { failure } from '../bridge/status.js';
import { DwcasError, overLimit } from '../errors.js';
import { now } from '../waiting/loop.js';

export interface Place {
  readonly directory: string;
  readonly file: string;
}

// A file that is still being built has its object's token after the dot.
const FILE = /^dwcas-[0-9a-f]{40}(\.[0-9a-f-]{36})?$/;
const MILLISECONDS_BETWEEN_TIDYINGS = 1000;

const tidied = { directory: '', at: 0 };

function unusable(path: string, reason: string, cause?: unknown): DwcasError {
  return new DwcasError('ERR_UNUSABLE_PATH', `Cannot use ${path}. ${reason}`, { cause });
}

function defaultDirectory(): string {
  const inMemory = process.platform === 'linux' && existsSync('/dev/shm');
  const directory = join(
    inMemory ? '/dev/shm' : tmpdir(),
    `dwcas-${process.geteuid?.() ?? 'user'}`,
  );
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

function checkDirectory(directory: string): void {
  let problem: string | undefined;
  try {
    problem = problemWith(directory);
  } catch (error) {
    throw unusable(directory, (error as Error).message, error);
  }
  if (problem !== undefined) throw unusable(directory, problem);
}

// Removes the files of objects whose processes were all killed, which nobody may open again.
function tidy(directory: string): void {
  if (directory === tidied.directory && now() - tidied.at < MILLISECONDS_BETWEEN_TIDYINGS) return;
  for (const file of readdirSync(directory)) {
    const match = FILE.exec(file);
    if (match !== null) native.removeIfEnded(join(directory, file), match[1] !== undefined);
  }
  Object.assign(tidied, { directory, at: now() });
}

/** The place of the object with that name or, if it is empty, of a new one. */
export function placeFor(option: unknown, name: string): Place {
  const given = option ?? (process.env.DWCAS_DIRECTORY || defaultDirectory());
  if (typeof given !== 'string') throw wrongType('directory', 'a string', given);
  if (given === '' || given.includes('\0')) throw outOfRange('directory', 'a path', given);
  const directory = resolve(given);
  checkDirectory(directory);
  tidy(directory);
  const id = name === '' ? randomBytes(20) : createHash('sha256').update(name, 'utf16le').digest();
  return { directory, file: `dwcas-${id.toString('hex', 0, 20)}` };
}

/** The place that a handle gives, or undefined if that is no place. */
export function placeIn({
  directory,
  file,
}: Partial<Record<keyof Place, unknown>>): Place | undefined {
  if (typeof file !== 'string' || !FILE.test(file)) return undefined;
  if (typeof directory !== 'string' || !existsSync(directory)) return undefined;
  const place = { directory: resolve(directory), file };
  checkDirectory(place.directory);
  return place;
}

export function pathOf({ directory, file }: Place): string {
  return join(directory, file);
}

/** The error for a file that did not open. */
export function fileFailure(status: Status, place: Place, reason: string | undefined): Error {
  const path = pathOf(place);
  switch (status) {
    case Status.Incompatible:
      return new DwcasError(
        'ERR_INCOMPATIBLE_VERSION',
        `${path} is in use by another version of dwcas. Stop its processes, or use another name or directory`,
      );
    case Status.UnusableFile:
      return unusable(path, `${reason}`);
    case Status.NotFound:
      return unusable(path, 'Its directory has been removed');
    case Status.Unsupported:
      return new DwcasError('ERR_UNSUPPORTED_PLATFORM', `Cannot share ${path}. ${reason}`);
    case Status.TooManyThreads:
      return overLimit(
        `At most ${Limit.Participants} threads can use one object between processes`,
      );
    case Status.OutOfMemory:
      return new DwcasError(
        'ERR_OUT_OF_MEMORY',
        `No room for ${path}. ${reason ?? 'The system refused a thread'}`,
      );
    default:
      return failure(status);
  }
}
