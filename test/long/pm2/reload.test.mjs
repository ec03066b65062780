// A real `pm2 reload` under load, to a release with other options and another copy of the package.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { range } from '../../conformance/subjects.mjs';
import { installCopy, removeCopies, scratch } from '../../support/copies.mjs';
import { eventually } from '../../support/processes.mjs';

const PM2 = createRequire(resolve('examples/cluster.mjs')).resolve('pm2/bin/pm2');
const env = {
  ...process.env,
  PM2_HOME: join(scratch, 'pm2'),
  PM2_DISCRETE_MODE: 'true',
  PM2_DISABLE_VERSION_CHECK: 'true',
};
const pm2 = async (...args) =>
  (await promisify(execFile)(process.execPath, [PM2, ...args], { cwd: scratch, env })).stdout;

afterAll(() => pm2('kill').then(removeCopies));

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

it('loses no job and no cache entry, and restarts each process once', async () => {
  const [port, directory] = [await freePort(), mkdtempSync(join(scratch, 'objects-'))];
  const deploy = (release) =>
    writeFileSync(join(scratch, 'release.json'), JSON.stringify({ port, directory, ...release }));
  const ending = new AbortController();
  const { signal } = ending;
  onTestFinished(() => ending.abort());
  const ask = async (path) =>
    json((await once(get({ host: '127.0.0.1', port, path, agent: false, signal }), 'response'))[0]);

  deploy({ name: 'old', dwcas: installCopy(), capacity: 1000, max: 50_000, ttl: 3_600_000 });
  const log = join(scratch, 'service.log');
  await pm2('start', resolve('test/long/pm2/service.cjs'), '-i', '3', '--log', log, '--merge-logs');
  await eventually(() => ask('/report'));

  const accepted = new Map();
  let [sent, loading] = [0, true];
  const load = async () => {
    while (loading) {
      const id = `${sent++}`;
      const request = ask(`/job/${id}`).then(
        (name) => accepted.set(id, name),
        () => {},
      );
      // Node's cluster may never answer a connection that it gave to a process that was closing.
      await Promise.race([request, sleep(500)]);
    }
  };
  const clients = range(4).map(load);
  const answeredBy = (name) => [...accepted.values()].filter((other) => other === name).length;
  await eventually(() => expect(answeredBy('old')).toBeGreaterThan(300));
  const dwcas = installCopy({ version: '9.9.9' });
  deploy({ name: 'new', dwcas, capacity: 2000, max: 100_000, ttl: 600_000 });
  await pm2('reload', 'service');
  await eventually(() => expect(answeredBy('new')).toBeGreaterThan(300));
  loading = false;
  await Promise.all(clients);

  const { ttls } = await eventually(async () => {
    const report = await ask('/report');
    const done = new Set(report.done);
    expect([...accepted.keys()].filter((id) => !done.has(id))).toEqual([]);
    expect([report.begun, report.ttls.length], 'requests that reached a process').toEqual([
      accepted.size,
      accepted.size,
    ]);
    return report;
  });
  expect(ttls.some(([name, ttl]) => name === 'old' && ttl > 600_000)).toBe(true);
  expect(ttls.filter(([name, ttl]) => name === 'new' && ttl > 600_000)).toEqual([]);
  const processes = JSON.parse(await pm2('jlist')).map(({ pm2_env }) => [
    pm2_env.status,
    pm2_env.restart_time,
  ]);
  expect(processes).toEqual(range(3).map(() => ['online', 1]));
  expect(readFileSync(log, 'utf8').match(/keeps capacity 1000, not 2000/g)).toHaveLength(3);
});
