// Loading the binary where that is restricted, and the advice when it fails.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { BINARY, installCopy, removeCopies, scratch } from '../support/copies.mjs';

afterAll(removeCopies);

const node = (args, env) =>
  execFileSync(process.execPath, args, {
    encoding: 'utf8',
    stdio: 'pipe',
    env: { ...process.env, ...env },
  }).trim();

const LOAD = `try { console.log(String(new (require(process.argv[1]).Mutex)().tryLock())) }
  catch (error) { console.log(error.code, error.message) }`;
const load = (root, flags = [], env = {}) => node([...flags, '-e', LOAD, root], env);

const root = installCopy();

describe('under the permission model', () => {
  const stable = process.allowedNodeEnvironmentFlags.has('--permission');
  const allowing = (folder) => [
    stable ? '--permission' : '--experimental-permission',
    `--allow-fs-read=${join(folder, '*')}`,
  ];

  it('loads a build with only the package readable', () => {
    expect(load(root, [...allowing(root), '--allow-addons'])).toBe('true');
  });

  it('loads a prebuild likewise', () => {
    const packed = installCopy();
    const folder = join(packed, 'prebuilds', `${process.platform}-${process.arch}`);
    const { glibcVersionRuntime } = process.report.getReport().header;
    const libc = process.platform !== 'linux' ? '' : glibcVersionRuntime ? '.glibc' : '.musl';
    mkdirSync(folder, { recursive: true });
    renameSync(join(packed, BINARY), join(folder, `dwcas${libc}.node`));
    expect(load(packed, [...allowing(packed), '--allow-addons'])).toBe('true');
  });

  it('asks for --allow-addons', () => {
    expect(load(root, allowing(root))).toMatch(/^ERR_LOAD_FAILED.*--allow-addons[^"]*$/s);
  });

  it('names a binary that may not be read', () => {
    const hidden = installCopy();
    const said = load(root, [...allowing(root), '--allow-addons'], { DWCAS_PREBUILD: hidden });
    expect(said).toMatch(/^ERR_LOAD_FAILED.*--allow-fs-read\.$/s);
    expect(said).toContain(join(hidden, BINARY));
  });
});

it('says when addons are disabled', () => {
  expect(load(root, ['--no-addons'])).toMatch(/^ERR_LOAD_FAILED.*without --no-addons[^"]*$/s);
});

it.each([
  ['cjs', 'cjs'],
  ['esm', 'mjs'],
])('blames the bundler in a bundle of format %s', (format, extension) => {
  const outfile = join(scratch, `bundle.${extension}`);
  const contents = LOAD.replace('process.argv[1]', JSON.stringify(root));
  buildSync({
    stdin: { contents, resolveDir: scratch },
    outfile,
    format,
    bundle: true,
    platform: 'node',
    logLevel: 'error',
  });
  const said = node([outfile]);
  expect(said).toMatch(/^ERR_LOAD_FAILED.*bundler.*external/s);
  expect(said).not.toContain('npm rebuild');
});

it.each([
  ['missing', (copy) => rmSync(join(copy, BINARY)), `has none for ${process.platform}`],
  ['damaged', (copy) => writeFileSync(join(copy, BINARY), 'damaged'), 'dwcas.node'],
  [
    'of another protocol',
    (copy) =>
      writeFileSync(
        join(copy, 'dist/bridge/generated/constants.js'),
        '\nexports.PROTOCOL_DIGEST = "";',
        {
          flag: 'a',
        },
      ),
    'was not built for',
  ],
])('advises building from source if the binary is %s', (_how, spoil, cause) => {
  const copy = installCopy();
  spoil(copy);
  const said = load(copy);
  expect(said).toMatch(/^ERR_LOAD_FAILED.*npm rebuild dwcas/s);
  expect(said).toContain(cause);
});

// A copy of the binary imports the function under another name, which a preloaded library defines.
describe.runIf(process.platform === 'linux')('where external buffers are refused', () => {
  const env = { DWCAS_PREBUILD: join(scratch, 'refused'), LD_PRELOAD: join(scratch, 'refuse.so') };

  beforeAll(() => {
    const patched = join(env.DWCAS_PREBUILD, BINARY);
    cpSync(BINARY, patched);
    const renamed = readFileSync(patched, 'latin1').replaceAll(
      'napi_create_external_arraybuffer',
      'test_create_external_arraybuffer',
    );
    writeFileSync(patched, renamed, 'latin1');
    execFileSync('cc', ['-shared', '-fPIC', '-o', env.LD_PRELOAD, '-xc', '-'], {
      // napi_no_external_buffers_allowed
      input: 'int test_create_external_arraybuffer(void) { return 22; }',
    });
  });

  it('passes the conformance suite, for one algorithm of each class', () => {
    const cases =
      '^(Queue ring leases|Stack treiber|SharedMap|SharedCache|Mutex|Atomics128|FreeList)(?!.*machine)';
    expect(
      node(['test/conformance/standalone.mjs', cases], { ...env, DWCAS_TEST_SCALE: '0.01' }),
    ).toMatch(/cases passed/);
  });

  it('carries values, keys and batches that fill their boxes', () => {
    const job = ({ Queue, SharedMap }, assert) => {
      const [queue, map] = [new Queue({ capacity: 20_000 }), new SharedMap()];
      for (const length of [0, 1, 64, 2048, 2049, 4000, 16_383, 60_000, 70_000]) {
        const bytes = Uint8Array.from({ length }, (_, i) => i + length);
        const key = `${length}`.padEnd(Math.min(length, 4000), 'k');
        for (const value of [bytes, { bytes }, 'é€'.repeat(length)]) {
          queue.tryPush(value);
          map.set(key, value);
          assert.deepEqual([queue.tryPop(), map.get(key), [...map.keys()]], [value, value, [key]]);
        }
        map.delete(key);
      }
      const numbers = Float64Array.from({ length: 20_000 }, (_, i) => i / 3);
      const popped = new Float64Array(numbers.length);
      queue.tryPushMany(numbers);
      queue.tryPopInto(popped);
      assert.deepEqual(popped, numbers);
      return 'whole';
    };
    const script = `(${job})(require(process.argv[1]), require('node:assert/strict'))`;
    expect(node(['-p', script, root], env)).toBe('whole');
  });

  it('throws, and does not crash, once the buffer has been detached', () => {
    const job = ({ Queue }, { addon }) => {
      const queue = new Queue();
      queue.tryPush(1);
      structuredClone(addon.buffer, { transfer: [addon.buffer] });
      globalThis.gc();
      try {
        return queue.tryPop();
      } catch ({ code }) {
        return code;
      }
    };
    const script = `(${job})(require(process.argv[1]), require(process.argv[2]))`;
    const connection = join(root, 'dist/bridge/connection.js');
    expect(node(['--expose-gc', '-p', script, root, connection], env)).toBe('ERR_DISPOSED');
  });
});
