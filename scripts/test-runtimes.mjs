// Runs the conformance suite on the prebuilds, two runtimes at a time. Run `npm run package` first.
// Windows needs wine, musl needs musl, and ARM64 needs qemu-user and libstdc++6-arm64-cross.
//
// Usage: npm run test:runtimes -- [--brief] [--split] [runtime...]
// With --split, the runtimes take alternate cases between them. With --brief, they take only
// one algorithm or scope of each class, and few of the cases that start processes.
import { mkdirSync, openSync, readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { runtimes } from './runtimes.mjs';
import { run } from './support.mjs';

const INSTRUCTIONS = { 'arm64-llsc': 'ldxp/stxp', 'arm64-lse': 'casp' };

// Deno's terminate() does not stop a worker that is running or blocked.
const SKIPPED = { deno: '(?!.*(terminated|is busy|ends inside))' };

const BRIEF =
  '(Queue ring leases machine (?!passes|delivers each)|Mutex machine (excludes|comes)|(?!.*machine)(Queue ring(?! leases)|Stack llsc|Mutex|Shared(Map|Cache)|Atomics128|FreeList))';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { brief: { type: 'boolean' }, split: { type: 'boolean' } },
});
const chosen = positionals.length > 0 ? positionals : Object.keys(runtimes);
const waiting = [...chosen];
if (!chosen.every((name) => Object.hasOwn(runtimes, name))) {
  throw new RangeError(`The runtimes are: ${Object.keys(runtimes).join(', ')}`);
}

async function test(name) {
  const command = runtimes[name]();
  const env = {
    // Under wine, Node can start itself.
    ...(name !== 'windows' && { DWCAS_TEST_RUNTIME: JSON.stringify(command) }),
    DWCAS_TEST_SCALE: name in INSTRUCTIONS ? '0.02' : '0.2',
    ...process.env,
    PREBUILDS_ONLY: '1',
  };
  // Under wine, Node cannot write to a pipe.
  const log = `build-tools/${name}.log`;
  const output = openSync(log, 'w');
  const options = {
    env,
    stdio: ['ignore', output, output],
    timeout: 1_800_000,
    killSignal: 'SIGKILL',
  };
  const shard = values.split ? `${chosen.indexOf(name)}/${chosen.length}` : '0/1';
  const failure = await run(
    [
      ...command,
      'test/conformance/standalone.mjs',
      `^${SKIPPED[name] ?? ''}${values.brief ? BRIEF : ''}`,
      shard,
    ],
    options,
  ).catch(String);
  const printed = readFileSync(log, 'utf8').trim();
  console.log(`${name}: ${printed}${failure ? `\n${failure}` : ''}`);
  if (failure || !printed.includes(`passed on ${INSTRUCTIONS[name] ?? 'cmpxchg16b'}`))
    process.exitCode = 1;
}

async function lane() {
  while (waiting.length > 0) await test(waiting.shift());
}

mkdirSync('build-tools', { recursive: true });
await Promise.all([lane(), lane()]);
