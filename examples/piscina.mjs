// Piscina tasks report their progress through a queue, whose handle travels with each task.
// Usage: npm run build -- dwcas examples && node examples/piscina.mjs
import { isMainThread } from 'node:worker_threads';
import { Queue } from 'dwcas';
import { Piscina } from 'piscina';

const [TASKS, STEPS] = [8, 1000];

export default function task({ id, handle }) {
  // A pool's threads live on, so each task lets go of what it attached.
  const progress = Queue.from(handle);
  try {
    for (let step = 1; step <= STEPS; step++) progress.pushSync({ id, step });
  } finally {
    progress.dispose();
  }
}

async function main() {
  const progress = new Queue({ capacity: 256 });
  const pool = new Piscina({ filename: import.meta.url, maxThreads: 2 });
  const tasks = Array.from({ length: TASKS }, (_, id) => pool.run({ id, handle: progress.handle }));
  const finished = Promise.all(tasks).finally(() => progress.close());
  const reached = Array(TASKS).fill(0);
  for await (const { id, step } of progress) if (step === reached[id] + 1) reached[id] = step;
  await finished;
  await pool.destroy();
  console.log(`Steps reported in order: ${reached.join(' ')}`);
}

if (isMainThread) await main();
