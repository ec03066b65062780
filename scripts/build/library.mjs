// The step that compiles lib/ to dist/.
import { rmSync } from 'node:fs';
import { runQuietly } from './quietly.mjs';
import { STAMP } from './stamp.mjs';
import { filesIn } from './step.mjs';

export const library = {
  name: 'dist',
  title: 'dist',
  inputs: () => ['lib', 'tsconfig.json', 'package-lock.json'].flatMap(filesIn),
  outputs: () => filesIn('dist').filter((file) => file !== STAMP),
  run() {
    // tsc leaves the output of a source that has been deleted.
    rmSync('dist', { recursive: true, force: true });
    return runQuietly([process.execPath, 'node_modules/typescript/lib/tsc.js']);
  },
};
