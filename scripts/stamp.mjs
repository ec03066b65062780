// Writes dist/bridge/stamp.js, by which copies in one process tell whether they are compatible.
// The digest covers all of lib and native, because layouts, calls, the encoding of values and keys,
// and the meaning of options must all agree, and a number that is raised by hand gets forgotten.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import './support.mjs';

function sources(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) return sources(path);
    return /\.(cc|h|m?ts)$/.test(path) ? [path] : [];
  });
}

const hash = createHash('sha256');
for (const path of ['lib', 'native'].flatMap(sources).sort()) {
  // Git may change line endings on Windows.
  hash.update(`${path}\0${readFileSync(path, 'utf8').replaceAll('\r\n', '\n')}\0`);
}
const { version } = JSON.parse(readFileSync('package.json'));
writeFileSync(
  'dist/bridge/stamp.js',
  `exports.version = ${JSON.stringify(version)};\nexports.digest = "${hash.digest('hex')}";\n`,
);
