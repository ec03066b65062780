import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { describe, expect, it, onTestFinished } from 'vitest';
import { platform } from '../../dist/index.mjs';
import { range } from '../conformance/subjects.mjs';

const node = (...args) =>
  execFileSync(process.execPath, args, { encoding: 'utf8', timeout: 60_000 });

it('runs the pool', () => {
  const output = node('examples/pool.mjs', '2000');
  expect(output).toContain(platform.instruction);
  expect(output).toContain('Every order got the right invoice');
  expect(output).toMatch(/^WorkerPool +[\d,]+ orders.*\npostMessage +[\d,]+ orders/m);
});

it('compiles and runs the ABA-safe stack', () => {
  node(createRequire(import.meta.url).resolve('typescript/bin/tsc'), '-p', 'examples');
  expect(node('build-examples/aba-stack.mjs')).toMatch(/holds: 1 2 3 4\n$/);
});

it('moves frames without a copy', () => {
  expect(node('examples/zero-copy.mjs')).toMatch(/^100 frames/);
});

it('shares a queue with Piscina tasks', () => {
  expect(node('examples/piscina.mjs')).toMatch(/order:( 1000){8}\n$/);
});

it('logs every line of every worker, in order', () => {
  const records = node('examples/logging.mjs')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const linesOf = (id) => records.filter(({ thread }) => thread === id + 1).map(({ line }) => line);
  expect(range(8).map(linesOf)).toEqual(Array(8).fill(range(1000)));
});

describe('the HTTP service', () => {
  async function start(workers, backlog) {
    const server = spawn(process.execPath, ['examples/http-service/main.mjs', 0, workers, backlog]);
    onTestFinished(() => server.kill('SIGKILL'));
    const address = `${await once(server.stdout, 'data')}`.trim();
    const ask = async (limit) => {
      const response = await fetch(`${address}/primes/${limit}`);
      return { status: response.status, ...(await response.json()) };
    };
    return { server, ask };
  }

  it('returns each reply to its request, also around crashes', async () => {
    const { ask } = await start(2, 256);
    const known = [[100_000, 9592], [10, 4], [1000, 168], [100, 25], [-1]];
    const asked = range(40).map((n) => known[n % known.length]);
    expect(await Promise.all(asked.map(([limit]) => ask(limit)))).toEqual(
      asked.map(([limit, primes]) =>
        limit < 0
          ? { status: 500, error: 'The worker exited with code: 1' }
          : { status: 200, limit, primes },
      ),
    );
    expect((await ask('many')).status).toBe(400);
  });

  it('answers 503 when full, and finishes what it accepted on SIGTERM', async () => {
    const { server, ask } = await start(1, 2);
    const exited = once(server, 'exit');
    // One at a time, until one is refused: at that moment two are waiting in the backlog.
    const replies = [];
    for (let refused = false; !refused; ) {
      const reply = ask(5_000_000);
      replies.push(reply);
      const soon = new Promise((resolve) => setTimeout(resolve, 50));
      refused = (await Promise.race([reply, soon]))?.status === 503;
    }
    server.kill('SIGTERM');
    const served = (await Promise.all(replies)).filter(({ status }) => status !== 503);
    expect(served.length).toBeGreaterThanOrEqual(2);
    for (const { primes } of served) expect(primes).toBe(348_513);
    expect(await exited).toEqual([0, null]);
  });
});
