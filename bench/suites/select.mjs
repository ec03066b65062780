// What a select costs, by how many sources it has.
import { Queue, select, selectSync } from 'dwcas';
import { raceRows } from '../race.mjs';

export const roles = {
  // The item is in the last source, so every select looks at them all.
  worst({ sources, form }) {
    const queues = Array.from({ length: sources }, () => new Queue({ capacity: 16 }));
    return async (count) => {
      for (let n = 0; n < count; n++) {
        const pending = form === 'woken' ? select(queues, { priority: true }) : undefined;
        queues[sources - 1].tryPush(n);
        const { value } = pending ? await pending : selectSync(queues, { priority: true });
        if (value !== n) throw new Error('A select gave a wrong item');
      }
    };
  },
};

const entrants = ['ready', 'woken'].flatMap((form) =>
  [2, 20, 200].map((sources) => ({
    name: `${sources} sources`,
    form,
    members: () => [{ role: 'worst', sources, form }],
    score: ({ count, seconds }) => (seconds / count) * 1e6,
  })),
);

export const tables = [
  {
    title: 'select',
    unit: 'microseconds',
    measure: (settings) => raceRows(import.meta.url, entrants, settings),
  },
];
