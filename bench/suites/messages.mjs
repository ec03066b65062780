// Real messages from one thread to another, a row for each kind.
import { deepStrictEqual } from 'node:assert';
import { createEnds, openEnd } from '../contestants/index.mjs';
import { kinds, valuesOf } from '../corpus.mjs';
import { raceRows } from '../race.mjs';

const ENTRANTS = [
  ['dwcas ring', 'blocking'],
  ['postMessage', 'polled'],
  ['postMessage', 'listener'],
];

export const roles = {
  producer({ name, form, data, kind }) {
    const { send } = openEnd(name, form, data);
    const values = valuesOf(kind);
    let sent = 0;
    return (count) => send(0, count, () => values[sent++ % values.length]);
  },

  // Comparing every message would take longer than moving it, so that is done to the last of a run.
  consumer({ name, form, data, kind }) {
    const { receive } = openEnd(name, form, data);
    const values = valuesOf(kind);
    let received = 0;
    let last;
    const note = (item) => {
      last = item;
      received++;
    };
    return {
      work: (count) => receive(count, note),
      check: () => deepStrictEqual(last, structuredClone(values[(received - 1) % values.length])),
    };
  },
};

async function measure(kind, settings) {
  const entrants = ENTRANTS.map(([name, form]) => ({
    name,
    form,
    firstCount: 16,
    members: () =>
      createEnds(name, 1, 1).map(([data], side) => ({
        role: ['producer', 'consumer'][side],
        name,
        form,
        data,
        kind,
      })),
    score: ({ count, seconds }) => count / seconds / 1000,
  }));
  const [ours, ...theirs] = await raceRows(import.meta.url, entrants, settings);
  const peer = Math.max(...theirs.map(({ value }) => value));
  return { name: kind, value: ours.value, peer, ratio: ours.value / peer };
}

export const tables = [
  {
    title: 'messages',
    unit: 'thousand a second',
    peer: 'postMessage',
    async measure({ progress, only, rounds, seconds }) {
      const chosen = kinds.filter((kind) => only.test(kind));
      const rows = [];
      for (const kind of chosen) {
        const part = (done) => progress((rows.length + done) / chosen.length);
        // Longer runs, since these have more code to warm up.
        rows.push(await measure(kind, { rounds, seconds: 3 * seconds, progress: part }));
      }
      const logs = rows.reduce((sum, { ratio }) => sum + Math.log(ratio), 0);
      rows.sort((a, b) => b.ratio - a.ratio);
      return [...rows, { name: 'Geometric mean', ratio: Math.exp(logs / rows.length) }];
    },
  },
];
