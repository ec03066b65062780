// Where a pool's worker starts.
import { parentPort } from 'node:worker_threads';
import type { Setup } from '../messages.js';
import { Handlers } from './handlers.js';
import { Runner } from './runner.js';

// Nothing keeps the thread alive while the file loads, so a load that can never finish ends it.
parentPort?.once('message', async (setup: Setup) => {
  const handlers = new Handlers();
  const { filename, name } = setup;
  // A failed load is ignored here. Each task that needs the file rejects with the error, and the
  // worker stays.
  if (filename !== undefined) await handlers.load(filename, name).catch(() => {});
  new Runner(setup, handlers).start();
});
