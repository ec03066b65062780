import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { deserialize, serialize } from 'node:v8';

const script = fileURLToPath(new URL('./child.cjs', import.meta.url));
// An emulated runtime cannot start itself.
const runtime = JSON.parse(process.env.DWCAS_TEST_RUNTIME ?? 'null') ?? [process.execPath];

// Reading a bundle of certificates can take most of the time that Node needs to start.
delete process.env.NODE_EXTRA_CA_CERTS;

const running = new Set();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

/** As `spawn` in threads.mjs, but in a new process, which `terminate` ends with SIGKILL. */
export function fork(job, data = {}, { launcher = [], ...options } = {}) {
  const [command, ...args] = [...launcher, ...runtime, script];
  args.push(serialize({ job: `${job}`, data }).toString('base64'));
  const child = spawn(command, args, { stdio: 'pipe', ...options });
  running.add(child);
  const lines = createInterface({ input: child.stdout });
  const read = (line) => deserialize(Buffer.from(line, 'base64'));
  let [last, errors, killed] = [undefined, '', false];
  lines.on('line', (line) => {
    last = line;
  });
  child.stderr.on('data', (text) => {
    errors += text;
  });
  const result = once(child, 'close').then(([code, signal]) => {
    running.delete(child);
    if (killed) return undefined;
    if (code !== 0) throw new Error(`The process ended with ${signal ?? code}. ${errors}`);
    return last && read(last).result;
  });
  const first = once(lines, 'line').then(([line]) => read(line).said);
  return {
    /** What the job first passes to `say`. */
    get said() {
      return Promise.race([first, result]);
    },
    result,
    pid: child.pid,
    terminate(signal = 'SIGKILL') {
      killed = true;
      child.kill(signal);
      return result;
    },
  };
}

/** Repeats `check` until it passes, since a process's death is not noticed at once. */
export async function eventually(check) {
  for (const deadline = performance.now() + 30_000; ; await setTimeout(10)) {
    try {
      return await check();
    } catch (error) {
      if (performance.now() > deadline) throw error;
    }
  }
}
