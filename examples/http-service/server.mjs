import { once } from 'node:events';
import { createServer } from 'node:http';

const MAX_LIMIT = 1e7;

async function answer(pool, url) {
  const limit = Number(/^\/primes\/(-?\d+)$/.exec(url)?.[1]);
  if (!(limit <= MAX_LIMIT)) return [400, { error: `Ask for /primes/N, up to ${MAX_LIMIT}` }];
  try {
    return [200, { limit, primes: await pool.run(limit) }];
  } catch ({ code, message }) {
    if (code === 'ERR_QUEUE_FULL') return [503, { error: 'The backlog is full' }];
    return [500, { error: message }];
  }
}

/** Serves on loopback until SIGTERM, and then answers the requests that it has accepted. */
export async function serve(pool, port) {
  const server = createServer(async (request, response) => {
    const [status, body] = await answer(pool, request.url);
    response.statusCode = status;
    response.setHeader('content-type', 'application/json');
    if (!server.listening) response.setHeader('connection', 'close');
    response.end(JSON.stringify(body));
  });
  const stopped = once(process, 'SIGTERM');
  await once(server.listen(port, '127.0.0.1'), 'listening');
  console.log(`http://127.0.0.1:${server.address().port}`);
  await stopped;
  await once(server.close(), 'close');
  await pool.close();
}
