import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** A program ended with an error. `signal` is set if it was killed, and so could not tidy up. */
class ProgramFailure extends Error {
  constructor(command, code, signal, output) {
    super(`${output.trim()}\n\n${command.join(' ')} ended with ${signal ?? code}`.trim());
    this.signal = signal;
  }
}

/** Runs a program to its end. Its output is kept back, and is the message of the error if it fails. */
export async function runQuietly(command, options = {}) {
  // Under `npm --silent`, npm and node-gyp would not say why they failed.
  const env = { ...process.env, ...options.env, npm_config_loglevel: 'error' };
  const settings = { stdio: ['ignore', 'pipe', 'pipe'], ...options, env };
  // On Windows npm is a batch file, which needs a shell.
  const child =
    process.platform === 'win32' && command[0] === 'npm'
      ? spawn(command.join(' '), { shell: true, ...settings })
      : spawn(command[0], command.slice(1), settings);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      output += text;
    });
  }
  const [code, signal] = await once(child, 'close');
  if (code !== 0) throw new ProgramFailure(command, code, signal, output);
}
