// The README's chart: a bar for each kind of message, as a multiple of postMessage.
const [WIDTH, LABELS, BARS, LINE, TOP] = [720, 240, 420, 20, 36];

export function drawChart(tables) {
  const table = tables.find(({ title }) => title === 'messages');
  if (table === undefined) throw new Error('The chart needs the table "messages"');
  const scale = BARS / Math.max(...table.rows.map(({ ratio }) => ratio));
  const bottom = TOP + LINE * table.rows.length + 8;
  const bars = table.rows.flatMap(({ name, value, ratio }, index) => {
    const [y, width] = [TOP + LINE * (index + 1), Math.ceil(ratio * scale)];
    return [
      `<text x="${LABELS - 8}" y="${y}" text-anchor="end">${name}</text>`,
      `<rect x="${LABELS}" y="${y - 12}" width="${width}" height="15" fill="${value === undefined ? '#0a3069' : '#1f6feb'}"/>`,
      `<text x="${LABELS + Math.max(width, Math.ceil(scale)) + 6}" y="${y}">${ratio.toFixed(1)}×</text>`,
    ];
  });
  const level = LABELS + Math.round(scale);
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${bottom + LINE}" font-family="sans-serif" font-size="13">
<title>Messages a second, as a multiple of postMessage</title>
<rect width="100%" height="100%" fill="white"/>
<text x="12" y="24" font-weight="bold">Messages a second from one thread to another, as a multiple of postMessage</text>
${bars.join('\n')}
<path d="M${level} ${TOP + 4}V${bottom}" stroke="#cf222e"/>
<text x="${level}" y="${bottom + 13}" text-anchor="middle" fill="#cf222e">postMessage</text>
</svg>
`;
}
