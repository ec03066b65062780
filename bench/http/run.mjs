// Loads the HTTP example on loopback with wrk, beside the same service on two other pools.
// Usage: npm run bench:http -- [rounds] [seconds]
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { summarize } from '../race.mjs';
import { printTable } from '../report.mjs';

const [ROUNDS = 5, SECONDS = 2] = process.argv.slice(2).map(Number);
if (![ROUNDS, SECONDS].every((count) => Number.isInteger(count) && count > 0))
  throw new RangeError('rounds and seconds must be positive integers');
const [WORKERS, CONNECTIONS] = [2, 32];
const PRIMES = { 100: 25, 10000: 1229 };
const MILLISECONDS = { us: 0.001, ms: 1, s: 1000 };

async function start([name, form]) {
  const service = fileURLToPath(new URL('./service.mjs', import.meta.url));
  const child = spawn(process.execPath, [service, name, form, WORKERS], {
    stdio: ['ignore', 'pipe', 2],
  });
  process.on('exit', () => child.kill());
  return { name, form, address: `${await once(child.stdout, 'data')}`.trim() };
}

async function load(url) {
  const { stdout } = await promisify(execFile)('wrk', [
    '-t1',
    `-c${CONNECTIONS}`,
    `-d${SECONDS}s`,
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

const services = await Promise.all(
  [
    ['dwcas', 'defaults'],
    ['postMessage', 'sent at once'],
    ['Piscina', 'defaults'],
    ['Piscina', 'many a worker'],
  ].map(start),
);
for (const [limit, primes] of Object.entries(PRIMES)) {
  for (const { name, address } of services) {
    const answer = await (await fetch(`${address}/primes/${limit}`)).json();
    if (answer.primes !== primes) throw new Error(`${name} gave a wrong answer`);
  }
  const runs = services.map(() => []);
  for (let round = -1; round < ROUNDS; round++) {
    for (const [index, { address }] of services.entries()) {
      const run = await load(`${address}/primes/${limit}`);
      if (round >= 0) runs[index].push(run);
    }
  }
  const rows = services.map(({ name, form }, index) => ({
    name,
    form,
    ...summarize(runs[index].map(({ rate }) => rate)),
    p99: summarize(runs[index].map(({ p99 }) => p99)).value,
  }));
  console.log(
    printTable({
      title: `/primes/${limit}, p99 in ms`,
      unit: 'requests a second',
      baselines: ['postMessage', 'Piscina'],
      rows,
    }),
  );
}
process.exit();
