// Many workers log through one queue into a stream. A slow destination fills the queue, which then
// holds the workers back, so memory stays bounded.   Usage: node examples/logging.mjs > log.ndjson
import { once } from 'node:events';
import { pipeline } from 'node:stream/promises';
import { isMainThread, threadId, Worker } from 'node:worker_threads';
import { Queue } from 'dwcas';

const log = Queue.open('log', { capacity: 1024 });

async function* toLines(records) {
  for await (const record of records) yield `${JSON.stringify(record)}\n`;
}

if (isMainThread) {
  const start = () => new Worker(new URL(import.meta.url), { stdout: true });
  const workers = Array.from({ length: 8 }, start);
  const ended = Promise.all(workers.map((worker) => once(worker, 'exit')));
  await Promise.all([ended.finally(() => log.close()), pipeline(log, toLines, process.stdout)]);
} else {
  for (let line = 0; line < 1000; line++) log.pushSync({ thread: threadId, line, level: 'info' });
}
