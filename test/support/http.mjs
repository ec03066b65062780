import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';

/** Sends a request with no body. Node's `fetch` would do, but it cannot connect under wine 8.0. */
export async function send(url, method = 'GET') {
  const [response] = await once(request(url, { method }).end(), 'response');
  return { status: response.statusCode, body: await text(response) };
}
