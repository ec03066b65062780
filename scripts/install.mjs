// npm's `install` script, which is shipped: compiles the addon, unless a binary already loads.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { runCompiler } from './build/compiler.mjs';
import { report, showProgress } from './build/progress.mjs';

// For a git URL, npm installs in a scratch clone, packs it, and installs that. A binary made in the
// clone would be thrown away. Only a clone has lib, and npm sets this variable only while it prepares.
const isScratchClone = process.env._PACOTE_NO_PREPARE_ && existsSync('lib');

if (!isScratchClone) {
  const script = createRequire(import.meta.url).resolve('node-gyp-build/bin.js');
  await report(() =>
    showProgress(['the addon'], (track) =>
      track('the addon', runCompiler([process.execPath, script])),
    ),
  );
}
