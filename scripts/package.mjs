// Builds the prebuilds, in prebuildify's layout, and packs the tarball.
//
//   npm run package                  every target, with zig
//   npm run package -- linux-x64     those named
//   npm run package -- host          this machine's, with prebuildify and its own compiler
//   npm run package -- none          packs what is in prebuilds/ already
import { copyFileSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { run } from './support.mjs';
import { findZig } from './zig.mjs';

const HEADERS = 'node_modules/node-api-headers';
const WORK = 'build-package';
const LINUX = '-Wl,--version-script=scripts/exports.map';
const MACOS = ['-Wl,-undefined,dynamic_lookup', '-Wl,-dead_strip'];

// zig links its own C++ library statically, and can aim at a glibc as old as the one Node needs.
const targets = {
  'linux-x64': ['x86_64-linux-gnu.2.28', 'linux-x64/dwcas.glibc.node', LINUX],
  'linux-arm64': ['aarch64-linux-gnu.2.28', 'linux-arm64/dwcas.glibc.node', LINUX],
  'linux-x64-musl': ['x86_64-linux-musl', 'linux-x64/dwcas.musl.node', LINUX],
  'linux-arm64-musl': ['aarch64-linux-musl', 'linux-arm64/dwcas.musl.node', LINUX],
  'win32-x64': [
    'x86_64-windows-gnu',
    'win32-x64/dwcas.node',
    `${WORK}/node.lib`,
    '-lapi-ms-win-core-synch-l1-2-0',
  ],
  'darwin-x64': ['x86_64-macos.11.0', 'darwin-x64/dwcas.node', ...MACOS],
  'darwin-arm64': ['aarch64-macos.11.0', 'darwin-arm64/dwcas.node', ...MACOS],
};

function place(built, file) {
  mkdirSync(dirname(`prebuilds/${file}`), { recursive: true });
  copyFileSync(built, `prebuilds/${file}`);
  console.error(`Built prebuilds/${file}`);
}

async function crossBuild(zig, name) {
  const [triple, file, ...linked] = targets[name];
  const sources = readdirSync('native/units').map((source) => `native/units/${source}`);
  if (name === 'win32-x64') {
    await run([
      zig,
      'dlltool',
      '-m',
      'i386:x86-64',
      '-D',
      'node.exe',
      '-d',
      `${HEADERS}/def/node_api.def`,
      '-l',
      linked[0],
    ]);
  }
  const built = `${WORK}/${name}.node`;
  await run([
    ...[zig, 'c++', '-target', triple, '-shared', '-o', built],
    ...'-std=c++20 -O3 -s -fvisibility=hidden -fno-plt -DNAPI_VERSION=8 -DNOMINMAX'.split(' '),
    ...['-Inative', `-I${HEADERS}/include`, ...sources, ...linked],
  ]);
  place(built, file);
}

// Any Node's headers serve for Node-API, so these are the ones that the tests ran with.
function buildHost() {
  const flags = ['--napi', '--strip', '--target', `node@${process.versions.node}`];
  if (process.platform === 'linux') flags.push('--tag-libc');
  return run([process.execPath, 'scripts/node_modules/prebuildify/bin.js', ...flags], {
    env: { JOBS: 'max', ...process.env },
  });
}

async function main(names) {
  const known = [...Object.keys(targets), 'host', 'none'];
  if (!names.every((name) => known.includes(name)))
    throw new Error(`The targets are: ${known.join(', ')}`);
  const crossed = names.filter((name) => name in targets);
  const zig = crossed.length > 0 && findZig(crossed);
  await run([
    process.execPath,
    'scripts/build.mjs',
    'dist',
    ...(names.includes('host') ? ['scripts'] : []),
  ]);
  // A binary left from older sources would be packed, and would then refuse to load.
  if (!names.includes('none')) rmSync('prebuilds', { recursive: true, force: true });
  mkdirSync(WORK, { recursive: true });
  if (names.includes('host')) await buildHost();
  for (const name of crossed) await crossBuild(zig, name);
  await run(['npm', 'pack', '--silent', '--pack-destination', '.'], { stdio: 'inherit' });
}

main(process.argv.length > 2 ? process.argv.slice(2) : Object.keys(targets)).catch(
  ({ message }) => {
    console.error(message);
    process.exit(1);
  },
);
