// Items a second from producer threads to consumer threads.
import { contestants, createEnds, openEnd } from '../contestants/index.mjs';
import { BATCH } from '../contestants/styles.mjs';
import { raceRows } from '../race.mjs';
import { workloads } from '../workloads.mjs';

const scramble = (id) => Math.imul(id + 1, (id >>> 3) | 0x9e3779b1);

export const roles = {
  producer({ name, form, data, workload, index, consumers }) {
    const { send } = openEnd(name, form, data);
    const { make } = workloads[workload];
    return (count) => send(index * count * consumers, (index + 1) * count * consumers, make);
  },

  // Where the order is known each item is checked in its place; elsewhere they must all add up.
  consumer({ name, form, data, workload, producers, ordered }) {
    const { receive } = openEnd(name, form, data);
    const { idOf, mask } = workloads[workload];
    const state = new Int32Array(1);
    const inPlace = (item) => {
      if (idOf(item) !== (state[0]++ & mask)) throw new Error(`${name} gave a wrong item`);
    };
    const addUp = (item) => {
      state[0] += scramble(idOf(item));
    };
    return async (count) => {
      state[0] = 0;
      await receive(count * producers, ordered ? inPlace : addUp);
      return state[0];
    };
  },
};

function entrant(name, form, workload, producers, consumers) {
  const ordered = contestants[name].fifo && producers === 1 && consumers === 1;
  const common = { name, form, workload, producers, consumers, ordered };
  return {
    name,
    form: workload === 'Float64Array' ? `${form}, 256 as one Float64Array` : form,
    firstCount: 64,
    members: () =>
      createEnds(name, producers, consumers).flatMap((ends, side) =>
        ends.map((data, index) => ({
          role: ['producer', 'consumer'][side],
          data,
          index,
          ...common,
        })),
      ),
    score({ count, seconds, results }) {
      const total = count * producers * consumers;
      let expected = ordered ? total : 0;
      for (let id = 0; !ordered && id < total; id++) expected = (expected + scramble(id)) | 0;
      if (results.slice(producers).reduce((sum, part) => (sum + part) | 0) !== expected)
        throw new Error(`${name} lost, repeated or changed an item`);
      return (total * (workload === 'Float64Array' ? BATCH : 1)) / seconds / 1e6;
    },
  };
}

/** Each entry is a contestant and its forms, and perhaps a workload of its own. */
function table(title, workload, entries, [producers, consumers] = [1, 1]) {
  const fits = ([name]) => {
    const [mostProducers, mostConsumers] = contestants[name].most ?? [Infinity, Infinity];
    return producers <= mostProducers && consumers <= mostConsumers;
  };
  const entrants = entries
    .filter(fits)
    .flatMap(([name, forms, own = workload]) =>
      forms.map((form) => entrant(name, form, own, producers, consumers)),
    );
  return {
    title,
    unit: 'million a second',
    baselines: ['Atomics ring', 'postMessage'],
    // A crowd needs longer runs for each thread to get its turns, and so has fewer of them.
    measure({ rounds, seconds, ...settings }) {
      const crowd = (producers + consumers) / 2;
      return raceRows(import.meta.url, entrants, {
        rounds: crowd > 1 ? 1 + 2 * Math.floor(rounds / 3) : rounds,
        seconds: seconds * Math.max(1, crowd / 3),
        ...settings,
      });
    },
  };
}

const polls = ['short back-off', 'long back-off'];
const messages = ['postMessage', ['listener', 'polled']];
const multithreading = ['multithreading', ['blocking']];
const values = [['dwcas ring', ['blocking', 'async']], messages];
const bytes = [
  ['dwcas ring', ['into one buffer', 'blocking']],
  ['postMessage', ['listener', 'polled', 'transferred']],
];
const others = Object.keys(contestants)
  .filter((name) => name.startsWith('dwcas') && !/ring|leases/.test(name))
  .map((name) => [name, ['blocking']]);

const shaped = [
  ['dwcas ring', ['blocking', 'long back-off']],
  ...others,
  ['Atomics ring', polls],
  ['Atomics michael-scott', ['long back-off']],
  ['Atomics treiber', ['long back-off']],
  multithreading,
  ['postMessage', ['polled']],
];

export const tables = [
  table('numbers 1x1', 'numbers', [
    ['dwcas ring', ['blocking', 'async', 'no back-off', ...polls]],
    ...others,
    ['dwcas michael-scott', ['long back-off']],
    ['dwcas treiber', ['long back-off']],
    ['Atomics ring', ['no back-off', ...polls]],
    ['Atomics michael-scott', polls],
    ['Atomics treiber', polls],
    ['ringbuf.js', polls],
    multithreading,
    messages,
  ]),
  table('batches 1x1', 'numbers', [
    ['dwcas ring', ['long back-off', '256 a call']],
    ['dwcas ring', ['blocking'], 'Float64Array'],
    ['ringbuf.js', ['256 a call']],
    ['postMessage', ['polled'], 'Float64Array'],
  ]),
  table('strings 1x1', 'strings', [...values, multithreading]),
  table('objects 1x1', 'objects', [
    ['dwcas ring', ['32 a call']],
    ['dwcas with leases', ['leased']],
    ...values,
    multithreading,
  ]),
  table('1 KiB 1x1', '1 KiB', bytes),
  table('64 KiB 1x1', '64 KiB', bytes),
  ...[
    [2, 2],
    [4, 1],
    [1, 4],
    [8, 8],
  ].map((shape) => table(`numbers ${shape.join('x')}`, 'numbers', shaped, shape)),
];
