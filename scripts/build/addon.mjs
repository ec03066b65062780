// The step that compiles native/ to build/Release/dwcas.node.
import { rmSync } from 'node:fs';
import { runCompiler } from './compiler.mjs';
import { filesIn } from './step.mjs';

export const addon = {
  name: 'addon',
  title: 'the addon',
  inputs: () => ['native', 'binding.gyp', 'package-lock.json'].flatMap(filesIn),
  outputs: () => filesIn('build/Release/dwcas.node'),
  run({ wasInterrupted }) {
    // make would take a half-written object file for a finished one.
    if (wasInterrupted) rmSync('build', { recursive: true, force: true });
    // make would also keep a damaged binary, if that is newer than its objects.
    rmSync('build/Release/dwcas.node', { force: true });
    rmSync('build/Release/obj.target/dwcas.node', { force: true });
    // Through npm, which hands node-gyp the user's settings, such as `nodedir` and `python`.
    return runCompiler('npm exec --no -- node-gyp configure build'.split(' '));
  },
};
