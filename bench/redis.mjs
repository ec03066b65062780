// A Redis server for one benchmark: on a Unix socket of its own, with no TCP port and nothing saved.
import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Resolves once the server is listening at `path`. It rejects if `redis-server` is not installed. */
export async function startRedis() {
  const folder = mkdtempSync(join(tmpdir(), 'dwcas-redis-'));
  const path = join(folder, 'socket');
  const settings = { port: '0', unixsocket: path, save: '', appendonly: 'no', dir: folder };
  const server = spawn(
    'redis-server',
    Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value]),
    { stdio: ['ignore', 'pipe', 'inherit'] },
  );
  const closed = new Promise((resolve) => server.on('close', resolve));
  const end = () => {
    process.off('exit', end);
    if (server.pid !== undefined) server.kill('SIGKILL');
    rmSync(folder, { recursive: true, force: true });
  };
  process.on('exit', end);
  const stop = async () => {
    end();
    await closed;
  };

  let log = '';
  try {
    await new Promise((resolve, reject) => {
      server.on('error', reject);
      closed.then(() => reject(new Error(`redis-server did not start:\n${log}`)));
      server.stdout.on('data', (text) => {
        log += text;
        if (/ready to accept connections/i.test(log)) resolve();
      });
    });
  } catch (error) {
    await stop();
    throw error;
  }
  return { path, stop };
}
