// Runs the steps that the targets need, side by side where one does not need another.
import { addon } from './addon.mjs';
import { library } from './library.mjs';
import { buildPackages, hasPackages, packagesOf } from './packages.mjs';
import { showProgress } from './progress.mjs';
import { writeStamp } from './stamp.mjs';
import { isFresh, perform } from './step.mjs';

const COMPILED = new Map([
  ['dwcas', [addon, library]],
  ['dist', [library]],
]);

const stale = (steps) => [...new Set(steps)].filter((step) => !isFresh(step));

// A failure is reported only once the other steps have ended, so that none outlives the build.
async function finishAll(promises) {
  const failures = (await Promise.allSettled(promises)).filter((result) => 'reason' in result);
  if (failures.length > 0)
    throw new Error(failures.map(({ reason }) => reason.message).join('\n\n'));
}

/** Brings the targets up to date. scripts/build.mjs lists them. */
export async function build(targets) {
  const folders = [...new Set(targets)].filter((target) => !COMPILED.has(target));
  const unknown = folders.find((folder) => !hasPackages(folder));
  if (unknown !== undefined)
    throw new Error(`"${unknown}" is not dwcas, dist or a folder with packages`);

  const compiled = targets.flatMap((target) => COMPILED.get(target) ?? []);
  const first = stale(compiled.length > 0 ? [buildPackages] : []);
  const second = stale(compiled);
  const independent = stale(folders.map(packagesOf));
  const titles = [...first, ...second, ...independent].map(({ title }) => title);
  if (titles.length > 0) {
    await showProgress(titles, (track) => {
      const start = (steps) => finishAll(steps.map((step) => track(step.title, perform(step))));
      return finishAll([start(first).then(() => start(second)), start(independent)]);
    });
  }
  if (compiled.length > 0) writeStamp();
}
