// Runs the checkers on each mutant of the native core, and fails if one survives that is not listed
// in test/native/mutation/survivors.txt.
//
// Usage: node scripts/mutate.mjs [--only REGEXP] [--cases PATTERNS] [--seconds N] [--resume]
//
//   --only     just the mutants whose keys match
//   --cases    just these test cases, as doctest's --test-case takes them
//   --seconds  give up on a listed mutant after about so long
//   --resume   skip the mutants that earlier runs caught
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { rewrite } from './mutation/rewrite.mjs';
import { readSurvivors } from './mutation/survivors.mjs';

const FOLDERS = ['arch', 'memory', 'containers', 'sync', 'tables'];
// The checkers stand in for the assembly and for the system's memory, and a hash has no steps.
const NOT_CHECKED = /^arch\/(?!arch\.h)|^memory\/backing\.h|^tables\/key\.h/;
const BUILD = 'build-mutation';
const CAUGHT = `${BUILD}/caught.json`;

const { values: options } = parseArgs({
  options: {
    only: { type: 'string', default: '' },
    cases: { type: 'string', default: '*' },
    seconds: { type: 'string', default: 'Infinity' },
    resume: { type: 'boolean' },
  },
});
// Tests of planted faults would fail for the wrong reasons.
const FILTER = [`--test-case=${options.cases}`, '--test-case-exclude=caught:*', '--order-by=name'];
process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function build() {
  const mutants = [];
  for (const folder of FOLDERS) {
    for (const name of readdirSync(`native/${folder}`, { recursive: true }).sort()) {
      const file = `${folder}/${name}`;
      if (!file.endsWith('.h') || NOT_CHECKED.test(file)) continue;
      const text = rewrite(file, readFileSync(`native/${file}`, 'utf8'), mutants);
      const copy = `${BUILD}/native/${file}`;
      mkdirSync(dirname(copy), { recursive: true });
      if (!existsSync(copy) || readFileSync(copy, 'utf8') !== text) writeFileSync(copy, text);
    }
  }
  const cmake = (...words) => execFileSync('cmake', words, { encoding: 'utf8' });
  const mutated = join(process.cwd(), BUILD, 'native');
  cmake('-S', 'test/native', '-B', BUILD, '-DCMAKE_CXX_FLAGS=-O1', `-DMUTATED=${mutated}`);
  cmake('--build', BUILD, '--target', 'checker', 'weak', '-j', process.env.DWCAS_JOBS ?? '2');
  return mutants;
}

/** Runs a checker with no mutant, which must pass, to learn what each test case reaches. */
function survey(program) {
  const report = execFileSync(`${BUILD}/${program}`, [...FILTER, '--reporters=coverage'], {
    encoding: 'utf8',
  });
  return report
    .split('\n')
    .slice(0, -1)
    .map((line, index) => {
      const [name, seconds, sites] = line.split('\t');
      const hits = new Map(sites.split(' ').map((site) => site.split(':').map(Number)));
      return { program, number: index + 1, name, seconds: Number(seconds), hits, kills: {} };
    });
}

function fails(test, mutant) {
  const range = [`--first=${test.number}`, `--last=${test.number}`, '--abort-after=1'];
  const { status, error } = spawnSync(`${BUILD}/${test.program}`, [...FILTER, ...range], {
    env: { ...process.env, DWCAS_MUTANT: mutant.id },
    stdio: 'ignore',
    // For a loop that has no atomic step in it.
    timeout: Math.ceil(10_000 + 20_000 * test.seconds),
  });
  if (error !== undefined && error.code !== 'ETIMEDOUT') throw error;
  return status !== 0;
}

/** Tries first what has caught the mutant's neighbours, and then what reaches it most often. */
function judge(mutant, tests) {
  const program = mutant.kind === 'order' ? 'weak' : 'checker';
  const reaching = tests.filter((test) => test.program === program && test.hits.has(mutant.id));
  const promise = (test) =>
    (Math.sqrt(test.hits.get(mutant.id)) * (1 + 4 * (test.kills[mutant.file] ?? 0))) /
    (test.seconds + 0.01);
  let left = listed.has(mutant.key) ? Number(options.seconds) : Infinity;
  for (const test of reaching.sort((a, b) => promise(b) - promise(a))) {
    if (left <= 0) break;
    left -= test.seconds;
    if (!fails(test, mutant)) continue;
    test.kills[mutant.file] = (test.kills[mutant.file] ?? 0) + 1;
    return 'caught';
  }
  return reaching.length === 0 ? 'not reached' : 'survived';
}

const listed = readSurvivors('test/native/mutation/survivors.txt');
const found = build();
const tests = [...survey('checker'), ...survey('weak')];
const mutants = found.filter(({ id }) => !tests.some((test) => test.hits.get(id) === -1));
const caught = new Set(
  options.resume && existsSync(CAUGHT) ? JSON.parse(readFileSync(CAUGHT)) : [],
);
const counts = {};
let faults = 0;

function complain(message) {
  console.log(message);
  faults++;
}

for (const mutant of mutants.filter(({ key }) => new RegExp(options.only).test(key))) {
  const fate = caught.has(mutant.key) ? 'caught' : judge(mutant, tests);
  const verdict = fate === 'caught' ? 'Caught' : listed.has(mutant.key) ? 'Harmless' : 'Unlisted';
  counts[mutant.kind] ??= { Caught: 0, Harmless: 0, Unlisted: 0 };
  counts[mutant.kind][verdict]++;
  // A reason is no excuse for code that no test runs.
  if (verdict === 'Unlisted' || fate === 'not reached') complain(`${fate}: ${mutant.key}`);
  if (fate !== 'caught') continue;
  if (listed.has(mutant.key)) console.log(`listed, but caught: ${mutant.key}`);
  writeFileSync(CAUGHT, JSON.stringify([...caught.add(mutant.key)]));
}
for (const key of listed.keys()) {
  if (!mutants.some((mutant) => mutant.key === key)) complain(`listed, but gone: ${key}`);
}
console.table(counts);
process.exitCode = faults === 0 ? 0 : 1;
