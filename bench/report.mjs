// Results as Markdown tables, which also read well in a terminal.
export const figure = (value) => (value === undefined ? '' : `${Number(value.toPrecision(3))}`);

const labelOf = ({ name, form }) => (form === undefined ? name : `${name}: ${form}`);

function best({ rows, lowerIsBetter }, prefix) {
  const matching = rows.filter((row) => labelOf(row).startsWith(prefix));
  return matching.toSorted((a, b) => (a.value - b.value) * (lowerIsBetter ? 1 : -1))[0];
}

const advantage = ({ lowerIsBetter }, row, other) =>
  lowerIsBetter ? other.value / row.value : row.value / other.value;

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
  if (table.peer)
    columns.push(
      [table.peer, ({ peer }) => figure(peer)],
      ['ratio', ({ ratio }) => `${figure(ratio)}×`],
    );
  if ('p99' in first) columns.push(['p99', ({ p99 }) => figure(p99)]);
  for (const name of table.baselines ?? []) {
    const baseline = best(table, name);
    if (baseline)
      columns.push([`against ${name}`, (row) => `${figure(advantage(table, row, baseline))}×`]);
  }
  return markdown(
    columns.map(([heading]) => heading),
    table.rows.map((row) => columns.map(([, cell]) => cell(row))),
  );
}
