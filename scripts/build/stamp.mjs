// Writes dist/bridge/stamp.js, from which errors take the package's version.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

export const STAMP = 'dist/bridge/stamp.js';

export function writeStamp() {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  const text = `exports.version = ${JSON.stringify(version)};\n`;
  // Rewriting it would empty it for a moment, under any test that is loading dwcas.
  if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== text) writeFileSync(STAMP, text);
}
