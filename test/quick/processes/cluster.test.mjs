// The cluster example, with its workers killed in the middle of jobs.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Queue, SharedCache } from '../../../dist/index.mjs';
import { range } from '../../conformance/subjects.mjs';
import { eventually } from '../../support/processes.mjs';

it('does every job that it accepted, though its workers are killed', async () => {
  const directory = mkdtempSync(join(tmpdir(), 'dwcas-cluster-'));
  const env = { ...process.env, DWCAS_DIRECTORY: directory };
  const primary = spawn(process.execPath, ['examples/cluster.mjs', 0, 3], { env, detached: true });
  onTestFinished(() => {
    process.kill(-primary.pid, 'SIGKILL');
    rmSync(directory, { recursive: true });
  });
  const address = `${await once(primary.stdout, 'data')}`.trim();
  const ids = range(300);
  const post = async (id) => (await fetch(`${address}/jobs/${id}`, { method: 'POST' })).status;
  expect(await Promise.all(ids.map(post))).toEqual(ids.map(() => 202));

  const options = { scope: 'machine', directory };
  const results = SharedCache.open('example results', options);
  const jobs = Queue.open('example jobs', options);
  const redone = () => [...results.values()].filter(({ deliveries }) => deliveries > 1).length;
  const killed = new Set();
  // One worker is spared, since a cluster with none gives up its port. Jobs are added until three
  // kills have landed in one.
  while (redone() < 3) {
    const children = readFileSync(`/proc/${primary.pid}/task/${primary.pid}/children`, 'utf8');
    const pids = children
      .trim()
      .split(' ')
      .map(Number)
      .filter((pid) => !killed.has(pid));
    const { size } = results;
    for (const _ of range(20)) jobs.tryPush({ id: ids[ids.push(ids.length) - 1] });
    await eventually(() => expect(results.size).toBeGreaterThan(size + 15));
    const busy = [...results.values()].map(({ pid }) => pid).find((pid) => pids.includes(pid, 1));
    if (busy && killed.add(busy)) process.kill(busy, 'SIGKILL');
  }
  await eventually(() => expect(results.size).toBe(ids.length));
  expect(ids.map((id) => results.get(id).square)).toEqual(ids.map((id) => id * id));
  await eventually(async () =>
    expect((await (await fetch(`${address}/jobs/7`)).json()).square).toBe(49),
  );
  for (const object of [results, jobs]) object.dispose();
});
