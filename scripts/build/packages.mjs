// The steps that install packages. The top package.json lists only what building needs. A folder
// that needs more lists it in FOLDER/packages, and gets a link from FOLDER/node_modules to there.
// A package.json in FOLDER itself would stop its files from importing 'dwcas' by name.
import { existsSync, rmSync, symlinkSync } from 'node:fs';
import { runQuietly } from './quietly.mjs';
import { filesIn } from './step.mjs';

const INSTALL =
  'npm ci --include=dev --include=optional --ignore-scripts --prefer-offline --no-audit --no-fund';

// npm writes this file last.
const receiptIn = (folder) => filesIn(`${folder}/node_modules/.package-lock.json`);
const manifestsIn = (folder) => [`${folder}/package.json`, `${folder}/package-lock.json`];
const installIn = (cwd) => runQuietly(INSTALL.split(' '), { cwd });

export const buildPackages = {
  name: 'packages',
  title: 'packages',
  // Not package.json, whose scripts change more often than its dependencies.
  inputs: () => ['package-lock.json'],
  outputs: () => receiptIn('.'),
  run: () => installIn('.'),
};

export const hasPackages = (folder) => existsSync(`${folder}/packages/package-lock.json`);

export const packagesOf = (folder) => ({
  name: `packages-${folder.replaceAll('/', '-')}`,
  title: `packages for ${folder}`,
  inputs: () => manifestsIn(`${folder}/packages`),
  outputs: () => receiptIn(folder),
  async run() {
    await installIn(`${folder}/packages`);
    rmSync(`${folder}/node_modules`, { recursive: true, force: true });
    // A junction needs no privilege on Windows. Elsewhere it is a symbolic link.
    symlinkSync('packages/node_modules', `${folder}/node_modules`, 'junction');
  },
});
