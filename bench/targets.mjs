// What dwcas is meant to achieve: in one table, the best row that matches the first pattern against
// the best that matches the second, as how many times better.
const oneACall = /^dwcas ring: (?!async|256)/;

const targets = [
  ['Numbers against the Atomics ring', 2, 'numbers 1x1', oneACall, /^Atomics ring/],
  [
    'The same, both with the short back-off',
    2,
    'numbers 1x1',
    /^dwcas ring: short/,
    /^Atomics ring: short/,
  ],
  ['Numbers against ringbuf.js', 3, 'numbers 1x1', oneACall, /^ringbuf/],
  ['Numbers against postMessage', 30, 'numbers 1x1', oneACall, /^postMessage/],
  ['256 numbers a call against one', 2, 'batches 1x1', /^dwcas ring: 256/, /^dwcas ring: long/],
  ['Awaited numbers against postMessage', 10, 'numbers 1x1', /^dwcas ring: async/, /^postMessage/],
  ['Strings against postMessage', 8, 'strings 1x1', /^dwcas/, /^postMessage/],
  ['Objects against postMessage', 5, 'objects 1x1', /^dwcas/, /^postMessage/],
  ['Objects against multithreading', 1, 'objects 1x1', /^dwcas/, /^multithreading/],
  ['1 KiB against postMessage', 4, '1 KiB 1x1', /^dwcas/, /^postMessage/],
  ['64 KiB against postMessage', 1.5, '64 KiB 1x1', /^dwcas/, /^postMessage/],
  ['Blocking round trip against a listener', 10, 'round trip', /^dwcas ring: blocking/, /listener/],
  ['Awaited round trip against a listener', 1, 'round trip', /^dwcas ring: async/, /listener/],
  ['Michael-Scott against Atomics', 1, 'numbers 1x1', /^dwcas michael/, /^Atomics michael/],
  ['Treiber against Atomics', 1, 'numbers 1x1', /^dwcas treiber/, /^Atomics treiber/],
  ['2x2 against the best peer', 1, 'numbers 2x2', /^dwcas ring/, /^(?!dwcas)/],
  ['8x8 against the best peer', 1, 'numbers 8x8', /^dwcas ring/, /^(?!dwcas)/],
  ['Lock and unlock against Atomics', 0.5, 'lock and unlock', /^dwcas/, /^Atomics/],
  ['Map get against sharedmap', 2, 'maps', /^dwcas.*get, 100,/, /^sharedmap: get/],
  ['Map set against sharedmap', 2, 'maps', /^dwcas.*set, 100,/, /^sharedmap: set/],
  [
    'Map get at a million keys against 100,000',
    1 / 3,
    'maps',
    /^dwcas.*get, 1,/,
    /^dwcas.*get, 100,/,
  ],
  [
    'Map set at a million keys against 100,000',
    1 / 3,
    'maps',
    /^dwcas.*set, 1,/,
    /^dwcas.*set, 100,/,
  ],
];

export const labelOf = ({ name, form }) => `${name}: ${form}`;

export function best({ rows, lowerIsBetter }, pattern) {
  const matching = rows.filter((row) => pattern.test(labelOf(row)));
  return matching.toSorted((a, b) => (a.value - b.value) * (lowerIsBetter ? 1 : -1))[0];
}

export const advantage = ({ lowerIsBetter }, row, other) =>
  lowerIsBetter ? other.value / row.value : row.value / other.value;

export function judge(tables) {
  return targets.flatMap(([what, target, title, ours, theirs]) => {
    const table = tables.find((candidate) => candidate.title === title);
    if (table === undefined) return [];
    const ratio = advantage(table, best(table, ours), best(table, theirs));
    return { what, target, ratio, met: ratio >= target };
  });
}
