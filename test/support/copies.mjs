// Further installed copies of the built package, in a folder that the test file removes.
import { execFile } from 'node:child_process';
import { appendFileSync, cpSync, mkdtempSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { removeFolder } from './system.mjs';

export const BINARY = 'build/Release/dwcas.node';

export const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'dwcas-')));
export const removeCopies = () => removeFolder(scratch);

/** Returns the copy's folder. It can pass for a build with another `layout` number or `version`. */
export function installCopy({ layout, version } = {}) {
  const root = mkdtempSync(join(scratch, 'copy-'));
  for (const part of ['package.json', 'dist', BINARY])
    cpSync(part, join(root, part), { recursive: true });
  if (layout !== undefined)
    appendFileSync(join(root, 'dist/bridge/generated/constants.js'), `exports.LAYOUT = ${layout};`);
  if (version !== undefined)
    appendFileSync(join(root, 'dist/bridge/stamp.js'), `exports.version = '${version}';`);
  return root;
}

// What a job is given besides its data. It is sent as source text, as the job is.
const tools = (require) => ({
  require,
  reload(root) {
    for (const path of Object.keys(require.cache)) delete require.cache[path];
    // Not this process's own `require`, whose module would keep every copy as a child.
    return require('node:module').createRequire(`${root}/`)(root);
  },
  async collect() {
    for (let i = 0; i < 5; i++) {
      globalThis.gc();
      await new Promise((resolve) => setTimeout(resolve));
    }
  },
  attempt(action) {
    try {
      return action();
    } catch ({ code }) {
      return code;
    }
  },
  /** Runs `job` on a new thread, which lives on. Resolves with the worker and the job's result. */
  async inWorker(job, workerData) {
    const worker = new (require('node:worker_threads').Worker)(
      `const { parentPort, workerData } = require('node:worker_threads');
       parentPort.on('message', () => {});
       parentPort.postMessage((${job})({ ...(${globalThis.tools})(require), ...workerData }));`,
      { eval: true, workerData },
    );
    return { worker, result: (await require('node:events').once(worker, 'message'))[0] };
  },
});

/** Runs a job in a process that has loaded no copy yet. */
export async function runUnloaded(job, data) {
  const source = `globalThis.tools = ${tools};
    Promise.resolve((${job})({ ...tools(require), ...${JSON.stringify(data)} }))
      .then((result) => { console.log(JSON.stringify(result)); process.exit(); })`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', '-e', source]);
  return JSON.parse(stdout);
}
