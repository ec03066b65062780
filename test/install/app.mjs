// A small program for the install tests: a worker sends numbers, which the main thread adds up.
import { getAsset, isSea } from 'node:sea';
import { isMainThread, Worker } from 'node:worker_threads';
import { platform, Queue } from 'dwcas';

const queue = Queue.open('numbers', { capacity: 8 });

async function main() {
  if (isSea()) new Worker(getAsset('worker', 'utf8'), { eval: true });
  else new Worker(process.argv[1]);
  let sum = 0;
  for await (const { n } of queue) sum += n;
  console.log(platform.instruction, sum);
}

if (isMainThread) {
  main();
} else {
  for (let n = 1; n <= 100; n++) queue.pushSync({ n });
  queue.close();
}
