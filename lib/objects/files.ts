// The files of the objects that processes share: their names, their removal, and their errors.
import { createHash, randomBytes } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { join, toNamespacedPath } from 'node:path';
import { LAYOUT, Limit, Status } from '../bridge/generated/constants.js';
import { native } from '../bridge/index.js';
import { failure } from '../bridge/status.js';
import { DwcasError, overLimit } from '../errors.js';
import { now, serveOnNotice } from '../waiting/loop.js';
import { warn } from '../warnings.js';
import { checkDirectory, directoryFor, inDirectory, unusable } from './directory.js';

export interface Place {
  readonly directory: string;
  readonly file: string;
}

// A file that is still being built has its object's token after the dot.
const FILE = /^dwcas-[0-9a-f]{40}(\.[0-9a-f-]{36})?$/;

// Tidying opens every file, so it is repeated less often as there are more.
const MILLISECONDS_BETWEEN_TIDYINGS = 1000;
const MILLISECONDS_MORE_FOR_EACH_FILE = 10;

const tidied = { directory: '', until: 0 };

const fileNamed = (id: Buffer): string => `dwcas-${id.toString('hex', 0, 20)}`;

// A long path works on Windows only with a prefix.
const nativePath = (directory: string, file: string): string =>
  toNamespacedPath(join(directory, file));

// Removes the files of objects whose processes were all killed, which nobody may open again.
function tidy(directory: string): void {
  if (directory === tidied.directory && now() < tidied.until) return;
  const files = inDirectory(directory, () => readdirSync(directory));
  for (const file of files) {
    const match = FILE.exec(file);
    if (match !== null) native.removeIfEnded(nativePath(directory, file), match[1] !== undefined);
  }
  const pause = MILLISECONDS_BETWEEN_TIDYINGS + files.length * MILLISECONDS_MORE_FOR_EACH_FILE;
  Object.assign(tidied, { directory, until: now() + pause });
}

/** The place of the object with that name or, if it is empty, of a new one. */
export function placeFor(option: unknown, name: string): Place {
  const directory = directoryFor(option);
  tidy(directory);
  const id = name === '' ? randomBytes(20) : createHash('sha256').update(name, 'utf16le').digest();
  return { directory, file: fileNamed(id) };
}

/** The place that a handle gives, or undefined if that is no place. */
export function placeIn({
  directory,
  file,
}: Partial<Record<keyof Place, unknown>>): Place | undefined {
  if (typeof file !== 'string' || !FILE.test(file)) return undefined;
  if (typeof directory !== 'string' || !existsSync(directory)) return undefined;
  return { directory: checkDirectory(directory), file };
}

export function pathOf({ directory, file }: Place): string {
  return nativePath(directory, file);
}

/** The file through which the directory's processes wake each other. Each layout has its own. */
export function doorbellsOf({ directory }: Place): string {
  // An odd number of bytes is hashed, so no object's name gives the same file.
  const id = createHash('sha256').update(`${LAYOUT}`, 'utf16le').update('d').digest();
  return nativePath(directory, fileNamed(id));
}

serveOnNotice(() => {
  const [first, ...rest] = new Set((native.takeRemovedPaths() ?? '').split('\0').slice(0, -1));
  if (first === undefined) return;
  const subject = rest.length === 0 ? `${first} was` : `${first} and ${rest.length} more were`;
  warn(
    'DWCAS_FILE_REMOVED',
    `${subject} removed while in use. Processes that start from now on may not share objects ` +
      'with this one, or may be slow to wake it. Restart all that use the directory, and keep ' +
      "cleaners such as systemd's RemoveIPC away from it",
  );
});

/** The error for a file that did not open. */
export function fileFailure(status: Status, place: Place, reason: string | undefined): Error {
  const path = join(place.directory, place.file);
  switch (status) {
    case Status.Incompatible:
      return new DwcasError(
        'ERR_INCOMPATIBLE_VERSION',
        `${path} is in use by a version of dwcas with another layout than ${LAYOUT}. Stop its processes, or use another name or directory`,
      );
    case Status.UnusableFile:
      return unusable(path, `${reason}`);
    case Status.NotFound:
      return unusable(path, 'Its directory has been removed');
    case Status.Unsupported:
      return new DwcasError('ERR_UNSUPPORTED_PLATFORM', `Cannot share ${path}. ${reason}`);
    case Status.TooManyThreads:
      return overLimit(
        reason === 'directory'
          ? `At most ${Limit.DirectoryThreads} threads can use the objects of one directory`
          : `At most ${Limit.Participants} threads can use one object between processes`,
      );
    case Status.OutOfMemory:
      return new DwcasError(
        'ERR_OUT_OF_MEMORY',
        `No room for ${path}. ${reason ?? 'The system refused memory'}`,
      );
    default:
      return failure(status);
  }
}
