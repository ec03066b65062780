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
const { make } = workloads.objects;

async function stream({ send, receive }, count) {
  await send(count + 1, (n) => (n < count ? make(n) : { id: -1 }));
  await receive(({ id }) => {
    if (id !== (count * (count - 1)) / 2) throw new Error('Items were lost or changed');
    return true;
  });
}

async function bounce({ send, receive }, count) {
  let n = 0;
  const next = () => make(n);
  send(1, next);
  await receive(({ id }) => {
    if (id !== n++) throw new Error('A wrong item came back');
    if (n < count) send(1, next);
    return n === count;
  });
}

async function connect(index, shared, echoes) {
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
      await (echoes ? bounce : stream)(link, count);
      return { seconds: (performance.now() - start) / 1000 };
    },
    async stop() {
      process.off('exit', kill);
      await Promise.all([once(far, 'exit'), link.close?.(), kill()]);
    },
  };
}

function table(title, unit, echoes, score) {
  return {
    title,
    unit,
    lowerIsBetter: echoes,
    baselines: ['process.send'],
    async measure(settings) {
      const folder = mkdtempSync(join(tmpdir(), 'dwcas-links-'));
      const server = await startRedis();
      const entrants = links.map(({ name, form }, index) => ({
        name,
        form,
        score,
        start: () => connect(index, { folder, redis: server.path }, echoes),
      }));
      try {
        return await raceRows(undefined, entrants, { ...settings, seconds: 3 * settings.seconds });
      } finally {
        await server.stop();
        rmSync(folder, { recursive: true });
      }
    },
  };
}

export const tables = [
  table(
    'between processes',
    'million a second',
    false,
    ({ count, seconds }) => count / seconds / 1e6,
  ),
  table(
    'between processes, there and back',
    'microseconds, mean',
    true,
    ({ count, seconds }) => (1e6 * seconds) / count,
  ),
];
