// Runs node-gyp on every core, and names the tool that is missing if that is why it failed.
import { spawnSync } from 'node:child_process';
import { availableParallelism, totalmem } from 'node:os';
import { runQuietly } from './quietly.mjs';

const BYTES_A_JOB = 2 ** 30;

const CURES = {
  darwin: 'Run `xcode-select --install`.',
  win32: 'Install Python 3, and Visual Studio with "Desktop development with C++".',
};
const CURE = CURES[process.platform] ?? 'On Debian or Ubuntu: apt-get install python3 make g++';

// A container may see many cores and be allowed little memory.
function jobs() {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return Math.max(1, Math.min(availableParallelism(), Math.floor(memory / BYTES_A_JOB)));
}

// Through a shell, since CXX may be several words, as in "ccache g++".
const runs = (tool) => spawnSync(`${tool} --version`, { shell: true }).status === 0;

// node-gyp has many places to look for Python and Visual Studio, so its own verdict is taken.
function missingTools(output) {
  const missing = /Could not find any Python/.test(output) ? ['Python 3'] : [];
  if (process.platform === 'win32') {
    if (/Could not find any Visual Studio/.test(output))
      missing.push('a C++20 compiler (Visual Studio)');
    return missing;
  }
  const make = process.env.MAKE || 'make';
  const compiler = process.env.CXX || (process.platform === 'darwin' ? 'c++' : 'g++');
  if (!runs(make)) missing.push(make);
  if (!runs(compiler)) missing.push(`a C++20 compiler (${compiler})`);
  return missing;
}

/** Runs a command that is node-gyp or starts it. */
export async function runCompiler(command) {
  try {
    await runQuietly(command, { env: { JOBS: process.env.JOBS ?? `${jobs()}` } });
  } catch (error) {
    if (/Killed|SIGKILL/.test(error.message))
      error.message +=
        '\nThe compiler was killed. It needs about 400 MiB of memory for each job; try JOBS=1';
    const missing = missingTools(error.message);
    if (missing.length === 0) throw error;
    throw new Error(`dwcas cannot be compiled without ${missing.join(' and ')}. ${CURE}`);
  }
}
