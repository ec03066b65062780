import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { platform } from 'dwcas';
import { drawChart } from './chart.mjs';
import { printTable } from './report.mjs';

const suites = [
  'messages',
  'throughput',
  'select',
  'latency',
  'paced',
  'idle',
  'termination',
  'pool',
  'processes',
  'recovery',
  'locks',
  'maps',
];
const all = (await Promise.all(suites.map((name) => import(`./suites/${name}.mjs`)))).flatMap(
  ({ tables }) => tables,
);

const USAGE = `Usage: npm run bench -- [options] [filter...]

  filter        run the tables whose titles contain it: ${all.map(({ title }) => title).join(', ')}
  --only REGEX  only the rows that match
  --json        print the results as JSON
  --chart FILE  draw the README's chart
  --rounds N    runs of each entrant (7)
  --seconds S   the length of a run (0.05)`;

function readArguments() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      json: { type: 'boolean' },
      only: { type: 'string', default: '' },
      chart: { type: 'string' },
      rounds: { type: 'string', default: '7' },
      seconds: { type: 'string', default: '0.05' },
    },
  });
  const [rounds, seconds] = [Number(values.rounds), Number(values.seconds)];
  if (!Number.isInteger(rounds) || !(rounds > 0 && seconds > 0 && seconds <= 5))
    throw new Error('--rounds must be a positive integer, and --seconds above 0 and at most 5');
  const chosen = all.filter(
    ({ title }) => positionals.length === 0 || positionals.some((part) => title.includes(part)),
  );
  if (chosen.length === 0) throw new Error('No table matches');
  return { ...values, only: new RegExp(values.only), rounds, seconds, chosen };
}

let options;
try {
  options = readArguments();
} catch ({ message }) {
  console.error(`${message}\n\n${USAGE}`);
  process.exit(2);
}

const { json, chart, only, rounds, seconds, chosen } = options;
const machine = `Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, ${platform.instruction}`;
if (!json)
  console.log(`${machine}. Medians of interleaved runs; ratios are to a peer's best form.\n`);

const tables = [];
for (const { measure, ...table } of chosen) {
  const progress = (part) => {
    const line = `[${tables.length + 1}/${chosen.length}] ${table.title}`;
    if (process.stderr.isTTY) process.stderr.write(`\r${line} ${Math.round(100 * part)}%\x1b[K`);
    else if (part === 0) console.error(line);
  };
  tables.push({ ...table, rows: await measure({ only, rounds, seconds, progress }) });
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  if (!json) console.log(printTable(tables.at(-1)));
}

if (json) console.log(JSON.stringify({ machine, rounds, tables }, null, 2));
if (chart) writeFileSync(chart, drawChart(tables));
