// The time for one number to go to another thread and come back.
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { createEnds, openEnd } from '../contestants/index.mjs';
import { race, summarize } from '../race.mjs';

export const roles = {
  caller({ name, form, outward, inward }) {
    const { put } = openEnd(name, form, outward);
    const { take, takeLater } = openEnd(name, form, inward);
    return async (count) => {
      const times = new Float64Array(count);
      for (let n = 0; n < count; n++) {
        const start = performance.now();
        put(n);
        if ((take ? take() : await takeLater()) !== n) throw new Error(`${name} gave a wrong item`);
        times[n] = 1000 * (performance.now() - start);
      }
      times.sort();
      return [0.5, 0.99].map((part) => times[Math.floor(part * count)]);
    };
  },

  echo({ name, form, outward, inward }) {
    const { put } = openEnd(name, form, outward);
    const { take, takeLater } = openEnd(name, form, inward);
    return async (count) => {
      for (let n = 0; n < count; n++) put(take ? take() : await takeLater());
    };
  },
};

const entrants = [
  ['dwcas ring', 'no back-off'],
  ['dwcas ring', 'blocking'],
  ['dwcas dual queue', 'blocking'],
  ['dwcas ring', 'async'],
  ['Atomics ring', 'no back-off'],
  ['ringbuf.js', 'no back-off'],
  ['multithreading', 'blocking'],
  ['postMessage', 'listener'],
  ['postMessage', 'polled'],
].map(([name, form]) => ({
  name,
  form,
  members() {
    const [there, back] = [0, 1].map(() => createEnds(name, 1, 1).flat());
    return [
      { role: 'caller', name, form, outward: there[0], inward: back[1] },
      { role: 'echo', name, form, outward: back[0], inward: there[1] },
    ];
  },
  score: ({ results }) => results[0],
}));

function table(title, chosen, busyThreads) {
  return {
    title,
    unit: 'microseconds, p50',
    lowerIsBetter: true,
    baselines: ['postMessage: listener'],
    async measure(settings) {
      const busy = Array.from(
        { length: busyThreads },
        () => new Worker('for (;;);', { eval: true }),
      );
      // Longer runs, since a loop takes some 100 ms to go back to polling once that has failed.
      const seconds = 3 * settings.seconds;
      const field = await race(import.meta.url, chosen, { ...settings, seconds });
      await Promise.all(busy.map((worker) => worker.terminate()));
      return field.map(({ name, form, scores }) => ({
        name,
        form,
        ...summarize(scores.map(([p50]) => p50)),
        p99: summarize(scores.map(([, p99]) => p99)).value,
      }));
    },
  };
}

const sleeping = entrants.filter(({ name, form }) =>
  /ring: (blocking|async)|listener/.test(`${name}: ${form}`),
);

export const tables = [
  table('round trip', entrants, 0),
  table('round trip, two busy threads a core', sleeping, 2 * availableParallelism()),
];
