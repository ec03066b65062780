// The README's chart: a panel of bars for each kind of item, with each contestant in its best form.
import { figure } from './report.mjs';
import { best } from './targets.mjs';

const [WIDTH, LABELS, BARS, LINE] = [720, 150, 500, 22];

const panels = [
  [
    'numbers 1x1',
    'Numbers, one a call',
    ['dwcas ring', 'Atomics ring', 'ringbuf.js', 'multithreading', 'postMessage'],
  ],
  ['strings 1x1', '64-character strings', ['dwcas ring', 'multithreading', 'postMessage']],
  ['objects 1x1', 'Objects of about six fields', ['dwcas ring', 'multithreading', 'postMessage']],
  ['1 KiB 1x1', '1 KiB byte arrays', ['dwcas ring', 'postMessage']],
];

export function drawChart(tables) {
  const parts = [];
  let y = 0;
  for (const [title, heading, names] of panels) {
    const table = tables.find((candidate) => candidate.title === title);
    if (table === undefined) throw new Error(`The chart needs the table "${title}"`);
    const rows = names.map((name) => best(table, new RegExp(`^${name}`)));
    const scale = BARS / Math.max(...rows.map(({ value }) => value));
    y += 1.5 * LINE;
    parts.push(`<text x="12" y="${y}" font-weight="bold">${heading}: ${table.unit}</text>`);
    for (const { name, value } of rows) {
      const width = Math.ceil(value * scale);
      y += LINE;
      parts.push(
        `<text x="${LABELS - 8}" y="${y}" text-anchor="end">${name}</text>`,
        `<rect x="${LABELS}" y="${y - 13}" width="${width}" height="17" fill="${name.startsWith('dwcas') ? '#1f6feb' : '#9aa4af'}"/>`,
        `<text x="${LABELS + width + 6}" y="${y}">${figure(value)}</text>`,
      );
    }
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y + LINE}" font-family="sans-serif" font-size="14">
<title>Throughput from one thread to another</title>
<rect width="100%" height="100%" fill="white"/>
${parts.join('\n')}
</svg>
`;
}
