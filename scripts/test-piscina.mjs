// Runs the tests of the installed Piscina against WorkerPool, and fails if one that should pass does
// not.   Usage: npm run test:piscina -- [part of a file's name]
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { differences } from '../test/piscina/expected.mjs';
import './support.mjs';

const require = createRequire(import.meta.url);
const piscina = dirname(dirname(require.resolve('piscina')));
const { version } = require(join(piscina, 'package.json'));

/** A scratch package with Piscina's tests, in which the shim stands where its code would. */
function layOut(root) {
  const link = (file, target) => {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), `module.exports = require(${JSON.stringify(target)});`);
  };
  cpSync(join(piscina, 'test'), join(root, 'test'), { recursive: true });
  writeFileSync(join(root, 'package.json'), JSON.stringify({ version, main: 'dist/index.js' }));
  link('dist/index.js', resolve('test/piscina/shim.cjs'));
  for (const name of ['common', 'symbols']) link(`dist/${name}.js`, join(piscina, 'dist', name));
  link('node_modules/concat-stream.js', resolve('test/piscina/concat.cjs'));
  link('node_modules/@napi-rs/nice.js', 'node:os');
}

function runFile(root, file) {
  const flags = ['--require', require.resolve('tsx/cjs'), '--test-reporter=tap'];
  const options = { cwd: root, encoding: 'utf8', timeout: 120_000 };
  const { stdout, stderr, status } = spawnSync(
    process.execPath,
    [...flags, `test/${file}`],
    options,
  );
  // A test that does not await its assertion fails only after it has been reported.
  const late = [...stdout.matchAll(/Test "(.*)" .*generated asynchronous activity/g)];
  const results = [
    ...stdout.matchAll(/^ *(not )?ok \d+ - (.*?)( # SKIP.*)?\n((?: +.*\n)*?) +\.\.\.$/gm),
  ]
    .filter(([, , , skipped, details]) => !skipped && !details.includes("type: 'suite'"))
    .map(([, failed, name, , details]) => ({
      name,
      passed: !failed && !late.some(([, title]) => title === name),
      details: details + late.map(([line]) => line).join('\n'),
    }));
  const finished = /^# tests \d+$/m.test(stdout);
  if (!finished || (status !== 0 && results.every(({ passed }) => passed)))
    results.push({ name: '(the file)', passed: false, details: stdout.slice(-2000) + stderr });
  return results;
}

// Some of the tests race timers of a few milliseconds, so a file that fails is given more tries.
function judgeFile(root, file, triesLeft = 2) {
  const results = runFile(root, file).map(({ name, passed, details }) => {
    const title = `${file.replace('.test.ts', '')}: ${name}`;
    const known = Object.keys(differences).find((why) =>
      differences[why].some((pattern) => pattern.test(title)),
    );
    return { title, verdict: known ?? (passed ? 'passed' : 'FAILED'), details };
  });
  const failed = results.find(({ verdict }) => verdict === 'FAILED');
  if (failed === undefined || triesLeft === 0) return results;
  console.error(`Trying again, because of ${failed.title}`);
  return judgeFile(root, file, triesLeft - 1);
}

const root = mkdtempSync(join(tmpdir(), 'dwcas-piscina-'));
const counts = new Map();
try {
  layOut(root);
  const files = readdirSync(join(root, 'test')).filter(
    (file) => file.endsWith('.test.ts') && file.includes(process.argv[2] ?? ''),
  );
  if (files.length === 0) throw new Error('No test file matches');
  for (const file of files) {
    for (const { title, verdict, details } of judgeFile(root, file)) {
      counts.set(verdict, (counts.get(verdict) ?? 0) + 1);
      if (verdict === 'FAILED') console.error(`${title}\n${details}`);
    }
  }
} finally {
  rmSync(root, { recursive: true });
}
const total = [...counts.values()].reduce((sum, count) => sum + count, 0);
console.log(`Of ${total} tests of Piscina ${version}:`);
for (const [verdict, count] of counts) console.log(`${`${count}`.padStart(5)}  ${verdict}`);
if (counts.has('FAILED')) process.exit(1);
