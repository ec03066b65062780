// A job queue for a cluster. Every worker takes requests and does jobs, and none is special: kill any
// of them, and its job goes to another.
//
//   node examples/cluster.mjs [port] [workers]     or     pm2 start examples/cluster.mjs -i 4
//   curl -X POST localhost:3000/jobs/30            then   curl localhost:3000/jobs/30
import cluster from 'node:cluster';
import { createServer } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { Queue, SharedCache } from 'dwcas';

const [port = 3000, workers = 4] = process.argv.slice(2).map(Number);
const MOST_DELIVERIES = 5;

const jobs = Queue.open('example jobs', { scope: 'machine', leases: true });
const results = SharedCache.open('example results', { scope: 'machine', ttl: 3_600_000 });

function answer({ method, url }) {
  const [, id] = /^\/jobs\/(\d{1,9})$/.exec(url) ?? [];
  if (id === undefined) return [404];
  if (method === 'POST') return [jobs.tryPush({ id: Number(id) }) ? 202 : 503];
  const result = results.get(Number(id));
  return [result === undefined ? 404 : 200, JSON.stringify(result)];
}

async function work({ id }) {
  await setTimeout(20);
  return { square: id * id, pid: process.pid };
}

if (cluster.isPrimary) {
  cluster.once('listening', (_, address) => console.log(`http://127.0.0.1:${address.port}`));
  cluster.on('exit', () => cluster.fork());
  for (let n = 0; n < workers; n++) cluster.fork();
} else {
  createServer((request, response) => {
    const [status, body] = answer(request);
    response.writeHead(status).end(body);
  }).listen(port, '127.0.0.1');

  // Not awaited at the top level, so that the module finishes loading.
  (async () => {
    for await (const lease of jobs.leases()) {
      const { value: job, deliveries } = lease;
      const result = deliveries > MOST_DELIVERIES ? { failed: true } : await work(job);
      results.set(job.id, { ...result, deliveries });
      lease.ack();
    }
  })();
}
