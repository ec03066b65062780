// Runs the tests of the workflow's Windows job under wine, on the prebuild. It needs wine, and
// `npm run package -- win32-x64` first.
//
// Usage: npm run test:wine                      every step
//        npm run test:wine -- STEP [ARG...]     one of quick, soak and conformance, with its arguments

import { execFileSync } from 'node:child_process';
import {
  closeSync,
  cpSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, resolve } from 'node:path';
import { report } from './build/progress.mjs';
import { filesIn, isFresh, perform } from './build/step.mjs';
import { prepareWine } from './runtimes.mjs';
import { run } from './support.mjs';
import { findZig } from './zig.mjs';

const PREBUILD = 'prebuilds/win32-x64/dwcas.node';
const CHECKOUT = 'build-wine/checkout';
const PACKAGES = 'build-wine/packages';

const STEPS = {
  quick: { args: ['test/node_modules/vitest/vitest.mjs', 'run'] },
  soak: { args: ['test/soak/run.mjs'] },
  conformance: { args: ['test/conformance/standalone.mjs'], env: { PREBUILDS_ONLY: '1' } },
};

// Vitest, esbuild and Jest have binaries of their own for each system.
const packages = {
  name: 'packages-wine',
  inputs: () => ['test/packages/package.json', 'test/packages/package-lock.json'],
  outputs: () => filesIn(`${PACKAGES}/node_modules/.package-lock.json`),
  run() {
    for (const part of ['package.json', 'package-lock.json', 'no-sqlite3'])
      cpSync(`test/packages/${part}`, `${PACKAGES}/${part}`, { recursive: true });
    const install =
      'npm ci --os=win32 --cpu=x64 --include=dev --ignore-scripts --no-audit --no-fund';
    return run(install.split(' '), { cwd: PACKAGES });
  },
};

// The working tree as Git for Windows would check it out, which is with CRLF, and then built.
function copyCheckout() {
  rmSync(CHECKOUT, { recursive: true, force: true });
  const listed = execFileSync('git', ['ls-files', '-z', '-co', '--exclude-standard']);
  for (const file of `${listed}`.split('\0').filter(existsSync)) {
    mkdirSync(dirname(`${CHECKOUT}/${file}`), { recursive: true });
    writeFileSync(`${CHECKOUT}/${file}`, readFileSync(file, 'utf8').replaceAll(/\r?\n/g, '\r\n'));
  }
  cpSync('dist', `${CHECKOUT}/dist`, { recursive: true });
  for (const place of [PREBUILD, 'build/Release/dwcas.node'])
    cpSync(PREBUILD, `${CHECKOUT}/${place}`);
  symlinkSync(resolve('node_modules'), `${CHECKOUT}/node_modules`);
  symlinkSync(resolve(PACKAGES, 'node_modules'), `${CHECKOUT}/test/node_modules`);
}

// The binaries of Vitest, esbuild and Jest get random bytes from a library that wine 8.0 lacks.
// Neither Node nor the addon uses it.
async function supplyRandomLibrary(prefix) {
  const library = `${prefix}/drive_c/windows/system32/bcryptprimitives.dll`;
  if (existsSync(library)) return;
  const source = 'build-wine/random.c';
  writeFileSync(
    source,
    `unsigned char SystemFunction036(void* to, unsigned long bytes);
     __declspec(dllexport) int ProcessPrng(void* to, unsigned long long bytes) {
       return SystemFunction036(to, bytes);
     }`,
  );
  const flags = '-target x86_64-windows-gnu -shared -O3 -s -ladvapi32'.split(' ');
  await run([findZig(['win32-x64']), 'cc', ...flags, '-o', library, source]);
}

async function runStep(node, name, extra) {
  const { args, env } = STEPS[name];
  // Under wine, Node cannot write to a pipe that Linux made.
  const log = `build-wine/${name}.log`;
  console.error(`Running ${name}, with its output in ${log}`);
  const output = openSync(log, 'w');
  const failure = await run([...node, ...args, ...extra], {
    cwd: CHECKOUT,
    env: { DWCAS_TEST_SCALE: '0.2', ...process.env, ...env },
    stdio: ['ignore', output, output],
    timeout: 3_600_000,
    killSignal: 'SIGKILL',
  }).catch((error) => error);
  closeSync(output);
  console.log(readFileSync(log, 'utf8').trim());
  return failure === undefined;
}

await report(async () => {
  const [only, ...extra] = process.argv.slice(2);
  if (only !== undefined && !Object.hasOwn(STEPS, only))
    throw new Error(`The steps are: ${Object.keys(STEPS).join(', ')}`);
  if (!existsSync(PREBUILD))
    throw new Error(`${PREBUILD} is missing. Run: npm run package -- win32-x64`);
  if (!isFresh(packages)) await perform(packages);
  copyCheckout();
  const { prefix, node } = prepareWine();
  await supplyRandomLibrary(prefix);
  const failed = [];
  for (const name of only === undefined ? Object.keys(STEPS) : [only]) {
    if (!(await runStep(node, name, extra))) failed.push(name);
  }
  if (failed.length > 0) throw new Error(`Failed under wine: ${failed.join(', ')}`);
});
