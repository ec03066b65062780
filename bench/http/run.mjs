// Loads the HTTP example on loopback with wrk, beside the same service on two other pools.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { summarize } from '../race.mjs';
import { printTable } from '../report.mjs';

const [ROUNDS, WORKERS, CONNECTIONS] = [5, 2, 32];
const MILLISECONDS = { us: 0.001, ms: 1, s: 1000 };

async function start(name) {
  const service = fileURLToPath(new URL('./service.mjs', import.meta.url));
  const child = spawn(process.execPath, [service, name, WORKERS], { stdio: ['ignore', 'pipe', 2] });
  process.on('exit', () => child.kill());
  return { name, address: `${await once(child.stdout, 'data')}`.trim() };
}

async function load(url) {
  const { stdout } = await promisify(execFile)('wrk', [
    '-t1',
    `-c${CONNECTIONS}`,
    '-d2s',
    '--latency',
    url,
  ]);
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`Some requests failed:\n${stdout}`);
  const [, time, unit] = /99%\s+([\d.]+)(\w+)/.exec(stdout);
  return {
    rate: Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)[1]),
    p99: time * MILLISECONDS[unit],
  };
}

const services = await Promise.all(['dwcas', 'postMessage', 'Piscina'].map(start));
for (const limit of [100, 10_000]) {
  const runs = services.map(() => []);
  for (let round = -1; round < ROUNDS; round++) {
    for (const [index, { address }] of services.entries()) {
      const run = await load(`${address}/primes/${limit}`);
      if (round >= 0) runs[index].push(run);
    }
  }
  const rows = services.map(({ name }, index) => ({
    name,
    form: `${WORKERS} workers`,
    ...summarize(runs[index].map(({ rate }) => rate)),
    p99: summarize(runs[index].map(({ p99 }) => p99)).value,
  }));
  console.log(
    printTable({
      title: `/primes/${limit}, p99 in ms`,
      unit: 'requests a second',
      baselines: ['postMessage'],
      rows,
    }),
  );
}
process.exit();
