// Decides whether a step of the build must run. A step is { name, title, inputs, outputs, run }.
//
// Its record in build-state holds a hash of the inputs as they were when it began, and of the
// outputs as it left them. It is fresh only while both still match. Times are not compared: they
// miss a deleted source, and a step that fails or is killed leaves new files too.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';

const RECORDS = 'build-state';
const [UNFINISHED, FAILED] = ['unfinished', 'failed'];

/** The files at a path or below it, in a fixed order. */
export function filesIn(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? [path] : [];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesIn(`${path}/${name}`));
}

function hashOf(files) {
  const hash = createHash('sha256').update(`${process.platform} ${process.arch}\0`);
  for (const file of files) hash.update(`${file}\0`).update(readFileSync(file)).update('\0');
  return hash.digest('hex');
}

const pathOf = ({ name }) => `${RECORDS}/${name}`;
const recordOf = (step) => existsSync(pathOf(step)) && readFileSync(pathOf(step), 'utf8');

export function isFresh(step) {
  return recordOf(step) === `${hashOf(step.inputs())} ${hashOf(step.outputs())}`;
}

/** Runs a step. Its `run` is told whether the last attempt was cut off, and may have torn a file. */
export async function perform(step) {
  const wasInterrupted = recordOf(step) === UNFINISHED;
  const inputs = hashOf(step.inputs());
  mkdirSync(RECORDS, { recursive: true });
  writeFileSync(pathOf(step), UNFINISHED);
  try {
    await step.run({ wasInterrupted });
  } catch (error) {
    if (!error.signal) writeFileSync(pathOf(step), FAILED);
    throw error;
  }
  writeFileSync(pathOf(step), `${inputs} ${hashOf(step.outputs())}`);
}
