// The cluster example, with its workers killed in the middle of jobs.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Queue, SharedCache } from '../../../dist/index.mjs';
import { range } from '../../conformance/subjects.mjs';
import { send } from '../../support/http.mjs';
import { eventually } from '../../support/processes.mjs';
import { isPosix } from '../../support/system.mjs';

it('does every job that it accepted, though its workers are killed', async () => {
  const directory = mkdtempSync(join(tmpdir(), 'dwcas-cluster-'));
  const env = { ...process.env, DWCAS_DIRECTORY: directory };
  const args = ['examples/cluster.mjs', 0, 3];
  const primary = spawn(process.execPath, args, { env, detached: isPosix });
  onTestFinished(() => {
    // Windows has no process groups, but there a Node process takes its children with it.
    process.kill(isPosix ? -primary.pid : primary.pid, 'SIGKILL');
    return eventually(() => rmSync(directory, { recursive: true }));
  });
  const address = `${await once(primary.stdout, 'data')}`.trim();
  const ids = range(300);
  const post = async (id) => (await send(`${address}/jobs/${id}`, 'POST')).status;
  expect(await Promise.all(ids.map(post))).toEqual(ids.map(() => 202));

  const options = { scope: 'machine', directory };
  const results = SharedCache.open('example results', options);
  const jobs = Queue.open('example jobs', options);
  const redone = () => [...results.values()].filter(({ deliveries }) => deliveries > 1).length;
  // One worker is spared, since a cluster with none gives up its port.
  const spared = await eventually(() => results.get(0).pid);
  const killed = new Set();
  // Jobs are added until three kills have landed in one.
  while (redone() < 3) {
    const { size } = results;
    for (const _ of range(20)) jobs.tryPush({ id: ids[ids.push(ids.length) - 1] });
    await eventually(() => expect(results.size).toBeGreaterThan(size + 15));
    const pids = [...results.values()].map(({ pid }) => pid);
    const busy = pids.find((pid) => pid && pid !== spared && !killed.has(pid));
    if (busy && killed.add(busy)) process.kill(busy, 'SIGKILL');
  }
  await eventually(() => expect(results.size).toBe(ids.length));
  expect(ids.map((id) => results.get(id).square)).toEqual(ids.map((id) => id * id));
  await eventually(async () =>
    expect(JSON.parse((await send(`${address}/jobs/7`)).body).square).toBe(49),
  );
  for (const object of [results, jobs]) object.dispose();
});
