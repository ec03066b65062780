// Vitest's global setup. The tests start well over a thousand threads and processes, and each would
// spend half its start finding and compiling the modules of dist. So they are joined here, unchanged,
// into one script with a code cache, which dwcas.cjs loads.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const DIST = fileURLToPath(new URL('../../dist', import.meta.url));

// This runs in a process of its own, as `node -e`.
function writeCodeCache(file) {
  const fs = require('node:fs');
  const v8 = require('node:v8');
  v8.setFlagsFromString('--no-lazy');
  const script = new (require('node:vm').Script)(fs.readFileSync(file, 'utf8'), { filename: file });
  v8.setFlagsFromString('--lazy');
  fs.writeFileSync(`${file}.${typeof globalThis.gc}`, script.createCachedData());
}

export default function precompile() {
  const folder = mkdtempSync(join(tmpdir(), 'dwcas-precompiled-'));
  const file = join(folder, 'dist.js');
  const modules = readdirSync(DIST, { recursive: true })
    .filter((name) => name.endsWith('.js'))
    .map((name) => join(DIST, name))
    .map(
      (path) =>
        `${JSON.stringify(path)}(exports, require, module, __filename, __dirname) {\n${readFileSync(path, 'utf8')}\n}`,
    );
  writeFileSync(file, `({${modules.join(',\n')}})`);
  // V8 accepts a cache only under the flags that made it, and only some processes expose gc.
  for (const flags of [[], ['--expose-gc']])
    execFileSync(process.execPath, [...flags, '-e', `(${writeCodeCache})(process.argv[1])`, file]);
  process.env.DWCAS_TEST_PRECOMPILED = file;
  return () => rmSync(folder, { recursive: true });
}
