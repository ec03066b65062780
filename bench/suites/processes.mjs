// Small objects from one process to another, and the time for one to go there and come back.
import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { links } from '../links/links.mjs';
import { raceRows } from '../race.mjs';
import { startRedis } from '../redis.mjs';
import { workloads } from '../workloads.mjs';

const FAR = new URL('../links/far.mjs', import.meta.url);

async function stream({ send, receive }, count, { make }) {
  await send(count + 1, (n) => (n < count ? make(n) : { id: -1 }));
  await receive(({ id }) => {
    if (id !== (count * (count - 1)) / 2) throw new Error('Items were lost or changed');
    return true;
  });
}

async function bounce({ send, receive }, count, { make, idOf }) {
  let n = 0;
  const next = () => make(n);
  send(1, next);
  await receive((item) => {
    if (idOf(item) !== n++) throw new Error('A wrong item came back');
    if (n < count) send(1, next);
    return n === count;
  });
}

async function connect(index, shared, echoes, workload) {
  const { open, thread, serialization } = links[index];
  const place = { ...shared, id: randomUUID() };
  const argv = [JSON.stringify({ index, place, echoes })];
  const far = thread ? new Worker(FAR, { argv }) : fork(FAR, argv, { serialization });
  const kill = () => (thread ? far.terminate() : far.kill('SIGKILL'));
  process.once('exit', kill);
  await once(far, 'message');
  const link = await open(place, true, far);
  return {
    async run(count) {
      const start = performance.now();
      await (echoes ? bounce : stream)(link, count, workload);
      return { seconds: (performance.now() - start) / 1000 };
    },
    async stop() {
      process.off('exit', kill);
      await Promise.all([once(far, 'exit'), link.close?.(), kill()]);
    },
  };
}

function table(items, echoes) {
  const score = ({ count, seconds }) => (echoes ? (1e6 * seconds) / count : count / seconds / 1e6);
  return {
    title: `between processes: ${items}${echoes ? ', there and back' : ''}`,
    unit: echoes ? 'microseconds, mean' : 'million a second',
    lowerIsBetter: echoes,
    baselines: ['process.send'],
    async measure(settings) {
      const folder = mkdtempSync(join(tmpdir(), 'dwcas-links-'));
      const server = await startRedis();
      const entrants = links.map(({ name, form }, index) => ({
        name,
        form,
        score,
        start: () => connect(index, { folder, redis: server.path }, echoes, workloads[items]),
      }));
      try {
        return await raceRows(undefined, entrants, { ...settings, seconds: 6 * settings.seconds });
      } finally {
        await server.stop();
        rmSync(folder, { recursive: true });
      }
    },
  };
}

export const tables = [table('objects', false), table('objects', true), table('numbers', true)];
