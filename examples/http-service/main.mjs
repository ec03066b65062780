// An HTTP service that hands CPU work to a pool. It answers 503 when the backlog is full, replaces
// a worker that crashes (try /primes/-1), and drains on SIGTERM.
//
// Usage: node examples/http-service/main.mjs [port] [workers] [backlog]
import { WorkerPool } from 'dwcas';
import { serve } from './server.mjs';

const [port = 8080, workers = 2, backlog = 256] = process.argv.slice(2).map(Number);
const pool = new WorkerPool({
  filename: new URL('./work.mjs', import.meta.url),
  minThreads: workers,
  maxThreads: workers,
  maxQueue: backlog,
});
await serve(pool, port);
