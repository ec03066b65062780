// Writes both languages' sides of the protocol, from its definition in protocol/.
//
// Usage: node scripts/generate-protocol.mjs [--check]
//
//   --check   write nothing, and fail if a generated file is out of date
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { emitCpp } from './protocol/cpp.mjs';
import { readProtocol } from './protocol/model.mjs';
import { emitTypeScript } from './protocol/typescript.mjs';

const { check } = parseArgs({ options: { check: { type: 'boolean' } } }).values;
process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const protocol = await readProtocol();
for (const [path, text] of Object.entries({ ...emitCpp(protocol), ...emitTypeScript(protocol) })) {
  // Git may change line endings on Windows.
  if (existsSync(path) && readFileSync(path, 'utf8').replaceAll('\r\n', '\n') === text) continue;
  if (check) {
    console.error(`${path} is out of date. Run "npm run generate".`);
    process.exitCode = 1;
  } else {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}
