// Express in a cluster, behind one limit. It prints its port, and ends when its input does.
import cluster from 'node:cluster';
import { once } from 'node:events';

const [name, processes, limit] = process.argv.slice(2);

if (cluster.isPrimary) {
  cluster.schedulingPolicy = cluster.SCHED_RR;
  const workers = Array.from({ length: Number(processes) }, () => cluster.fork());
  const [[{ port }]] = await Promise.all(workers.map((worker) => once(worker, 'listening')));
  console.log(`${port}`);
  process.stdin.resume().on('end', () => cluster.disconnect());
} else {
  const { default: express } = await import('express');
  const { rateLimit } = await import('express-rate-limit');
  const { RateLimitStore } = await import('dwcas/express-rate-limit');
  express()
    .use(rateLimit({ windowMs: 3_600_000, limit: Number(limit), store: new RateLimitStore(name) }))
    .get('/', (request, response) => response.json([process.pid, request.rateLimit.used]))
    .listen(0, '127.0.0.1');
}
