// Results as Markdown tables, which also read well in a terminal.
import { advantage, best, labelOf } from './targets.mjs';

export const figure = (value) => `${Number(value.toPrecision(3))}`;

function markdown(header, rows) {
  const widths = header.map((_, column) =>
    Math.max(...[header, ...rows].map((row) => row[column].length)),
  );
  const line = (row) =>
    `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |\n`;
  return [header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('');
}

export function printTable(table) {
  const columns = [
    [table.title, labelOf],
    [table.unit, ({ value }) => figure(value)],
  ];
  const [first] = table.rows;
  if ('low' in first)
    columns.push(['range', ({ low, high }) => `${figure(low)} to ${figure(high)}`]);
  if ('p99' in first) columns.push(['p99', ({ p99 }) => figure(p99)]);
  for (const name of table.baselines ?? []) {
    const baseline = best(table, new RegExp(`^${name}`));
    if (baseline)
      columns.push([`against ${name}`, (row) => `${figure(advantage(table, row, baseline))}×`]);
  }
  return markdown(
    columns.map(([heading]) => heading),
    table.rows.map((row) => columns.map(([, cell]) => cell(row))),
  );
}

export function printTargets(verdicts) {
  return markdown(
    ['comparison', 'measured', 'target', 'verdict'],
    verdicts.map(({ what, ratio, target, met }) => [
      what,
      `${figure(ratio)}×`,
      `${figure(target)}×`,
      met ? 'met' : 'missed',
    ]),
  );
}
