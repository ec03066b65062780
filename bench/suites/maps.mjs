// Two threads that get, or set, string values under string keys, in an order unlike that of insertion.
import { SharedMap } from 'dwcas';
import PeerMap from 'sharedmap';
import { raceRows } from '../race.mjs';

const keyOf = (n) => `user:${n}`;
const values = Array.from({ length: 16 }, (_, n) => `value ${n}`);

const makers = {
  'dwcas SharedMap': () => new SharedMap(),
  // Its documentation asks for spare room, and its slots have fixed sizes.
  sharedmap: (size) => new PeerMap(4 * size, 12, 12),
};

export const roles = {
  user({ name, action, size, shared, index }) {
    const map =
      name === 'sharedmap'
        ? Object.setPrototypeOf(shared, PeerMap.prototype)
        : SharedMap.from(shared);
    // The stride is coprime with the size, and leaves `n & 15` as it was.
    const keys = Array.from({ length: size }, (_, n) => keyOf((n * 48_257) % size));
    let n = (index * size) / 2;
    return (count) => {
      for (let left = count; left > 0; left--, n = n + 1 === size ? 0 : n + 1) {
        if (action === 'set') map.set(keys[n], values[n & 15]);
        else if (map.get(keys[n]) !== values[n & 15]) throw new Error(`${name} gave a wrong value`);
      }
    };
  },
};

function entrants([name, size]) {
  const map = makers[name](size);
  for (let n = 0; n < size; n++) map.set(keyOf(n), values[n & 15]);
  return ['get', 'set'].map((action) => ({
    name,
    form: `${action}, ${size.toLocaleString('en-US')} keys`,
    members: () =>
      [0, 1].map((index) => ({
        role: 'user',
        name,
        action,
        size,
        index,
        shared: map.handle ?? map,
      })),
    score: ({ count, seconds }) => (2 * count) / seconds / 1e6,
  }));
}

const entries = [
  ['dwcas SharedMap', 100_000],
  ['dwcas SharedMap', 1_000_000],
  ['sharedmap', 100_000],
];

export const tables = [
  {
    title: 'maps',
    unit: 'million a second',
    measure: (settings) => raceRows(import.meta.url, entries.flatMap(entrants), settings),
  },
];
