// Writes dist/bridge/stamp.js, by which copies in one process tell whether they are compatible.
// The digest covers all of lib and native, because layouts, calls, the encoding of values and keys,
// and the meaning of options must all agree, and a number that is raised by hand gets forgotten.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const STAMP = 'dist/bridge/stamp.js';

function sources(root, folder) {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) return sources(root, path);
    return /\.(cc|h|m?ts)$/.test(path) ? [path] : [];
  });
}

/** Stamps the copy of the package in the folder `root`. */
export function writeStamp(root) {
  const read = (path) => readFileSync(join(root, path), 'utf8');
  const hash = createHash('sha256');
  for (const path of ['lib', 'native'].flatMap((folder) => sources(root, folder)).sort()) {
    // Git may change line endings on Windows.
    hash.update(`${path}\0${read(path).replaceAll('\r\n', '\n')}\0`);
  }
  const { version } = JSON.parse(read('package.json'));
  const text = `exports.version = ${JSON.stringify(version)};\nexports.digest = "${hash.digest('hex')}";\n`;
  // Rewriting it would empty it for a moment, under any test that is loading dwcas.
  if (!existsSync(join(root, STAMP)) || read(STAMP) !== text)
    writeFileSync(join(root, STAMP), text);
}
