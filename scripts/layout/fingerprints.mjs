// Hashes of all that two builds must agree on, in order to share an object.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { filesIn } from '../build/step.mjs';
import { readProtocol } from '../protocol/model.mjs';

/** What may decide the shape of shared memory, the use of file locks, or the meaning of stored bytes. */
const SOURCES = [
  ...[
    'arch',
    'classes',
    'containers',
    'memory',
    'objects',
    'os',
    'processes',
    'sync',
    'tables',
  ].map((folder) => `native/${folder}`),
  // One copy's native code serves the other copies in its process.
  ...['addon', 'calls', 'threads'].map((folder) => `native/${folder}`),
  ...['encoding', 'objects', 'values', 'tables/keys.ts'].map((path) => `lib/${path}`),
  // An object stores its options.
  ...['cache/options.ts', 'containers/options.ts', 'tables/table.ts', 'locks'].map(
    (path) => `lib/${path}`,
  ),
];

const hash = (parts) =>
  parts
    .reduce((sum, part) => sum.update(part).update('\0'), createHash('sha256'))
    .digest('hex')
    .slice(0, 16);

/** C++ or TypeScript, without its comments and spacing. Strings are kept whole. */
export function bareCode(source) {
  const token = /("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|\/\/.*|\/\*[\s\S]*?\*\/|\s+/g;
  return source.replace(token, (_all, string) => string ?? '');
}

function samples() {
  const cycle = { name: 'cycle' };
  cycle.self = cycle;
  const rows = [1, 2, 3].map((id) => ({ id, label: `row ${id}` }));
  const structured = [
    ...[
      undefined,
      null,
      true,
      0,
      -0,
      300,
      -70_000,
      2 ** 40,
      0.1,
      5n,
      -(2n ** 90n),
      '',
      'é',
      '€'.repeat(40),
    ],
    ...[rows, [0.5, 1.5], Object.assign([], { 9: 1 }), cycle, new Date(1e12), /a+/gu],
    ...[
      new Map([[1, 'one']]),
      new Set('ab'),
      new ArrayBuffer(3),
      new Float64Array([1]),
      Buffer.from('b'),
    ],
  ];
  return [
    null,
    false,
    1.5,
    7n,
    -7n,
    'text',
    '€',
    new Uint8Array([1, 2]),
    ...structured.map((value) => ({ value })),
  ];
}

function encodings() {
  const require = createRequire(`${process.cwd()}/`);
  const { stageBatch } = require('./dist/values/batch.js');
  const { loadKey } = require('./dist/tables/keys.js');
  const { words } = require('./dist/bridge/connection.js');
  const { keyArea } = require('./dist/bridge/index.js');
  const { Header } = require('./dist/bridge/generated/constants.js');
  const values = samples();
  const keys = ['', 'key', 'é€', 0, -1.5, 9n, -(2n ** 70n)].map((key) => {
    loadKey(key);
    return keyArea.slice(0, words[Header.KeyLength]);
  });
  const { bytes } = stageBatch(values, values.length, undefined, Infinity, Infinity);
  // An object's list of keys has an id that is random. It lies between a marker and a length.
  const shapeId = /(?<=\f).{8}(?=.{4}\[")/gs;
  return [Buffer.from(bytes).toString('latin1').replace(shapeId, ''), ...keys];
}

/**
 * A change to an `exact` hash means that builds cannot share objects. A change to one of the `sources`
 * means that they may not. It runs in the top folder, and needs the build.
 */
export async function takeFingerprints() {
  const codeIn = (path) => filesIn(path).map((file) => bareCode(readFileSync(file, 'utf8')));
  return {
    exact: { protocol: (await readProtocol()).shape, encodings: hash(encodings()) },
    sources: Object.fromEntries(SOURCES.toSorted().map((path) => [path, hash(codeIn(path))])),
  };
}

/** The names of the hashes that differ. */
export const changedIn = (recorded = {}, now) =>
  Object.keys(now).filter((name) => recorded[name] !== now[name]);
