// A lock and an unlock, with nobody else wanting the lock.
import { Mutex } from 'dwcas';
import { AtomicsMutex } from '../baselines/mutex.mjs';
import { raceRows } from '../race.mjs';

const classes = { 'dwcas Mutex': Mutex, 'Atomics mutex': AtomicsMutex };

export const roles = {
  locker({ name }) {
    const mutex = new classes[name]();
    return (count) => {
      for (let n = 0; n < count; n++) {
        mutex.lockSync();
        mutex.unlock();
      }
    };
  },
};

const entrants = Object.keys(classes).map((name) => ({
  name,
  form: 'uncontended',
  members: () => [{ role: 'locker', name }],
  score: ({ count, seconds }) => (1e9 * seconds) / count,
}));

export const tables = [
  {
    title: 'lock and unlock',
    unit: 'nanoseconds',
    lowerIsBetter: true,
    baselines: ['Atomics mutex'],
    measure: (settings) => raceRows(import.meta.url, entrants, settings),
  },
];
