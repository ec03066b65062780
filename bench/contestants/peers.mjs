// The contestants that are built on Atomics: our own baselines, and two npm packages.
import { RingBuffer } from 'ringbuf.js';
import { AtomicsQueue, AtomicsStack } from '../baselines/linked.mjs';
import { AtomicsRing } from '../baselines/ring.mjs';
import { BACK_OFFS, batched, CAPACITY, polling } from './styles.mjs';

const pollingForms = Object.fromEntries(
  Object.entries(BACK_OFFS).map(([form, steps]) => [form, (queue) => polling(queue, steps)]),
);

const baseline = (name, Class) => ({
  name: `Atomics ${name}`,
  fifo: Class !== AtomicsStack,
  create: () => Class.allocate(CAPACITY),
  attach: (buffer) => new Class(buffer),
  forms: pollingForms,
});

const ringbuf = {
  name: 'ringbuf.js',
  fifo: true,
  most: [1, 1],
  create: () => RingBuffer.getStorageForCapacity(CAPACITY, Float64Array),
  attach(buffer) {
    const ring = new RingBuffer(buffer, Float64Array);
    const one = new Float64Array(1);
    return {
      ring,
      tryPush(value) {
        one[0] = value;
        return ring.push(one, 1) === 1;
      },
      tryPop: () => (ring.pop(one, 1) === 1 ? one[0] : undefined),
    };
  },
  forms: {
    ...pollingForms,
    '256 a call': ({ ring }) =>
      batched(
        (numbers) => ring.push(numbers, numbers.length),
        (numbers) => ring.pop(numbers, numbers.length),
      ),
  },
};

// Its exports move a channel only into its own pool, so these are the functions that the pool uses.
const inside = (file) => import(new URL(`../lib/${file}`, import.meta.resolve('multithreading')));
const [{ channel }, { serialize, deserialize }] = await Promise.all(
  ['sync/mpmc.js', 'shared.js'].map(inside),
);

const multithreading = {
  name: 'multithreading',
  fifo: true,
  create: () => channel(1024, { size: 2 ** 24 }).map((end) => serialize(end)[0]),
  attach: (ends) => ends.map(deserialize),
  forms: {
    blocking: ([sender, receiver]) => ({
      put: (item) => sender.blockingSend(item),
      take: () => receiver.blockingRecv().value,
    }),
  },
};

export default [
  baseline('ring', AtomicsRing),
  baseline('michael-scott', AtomicsQueue),
  baseline('treiber', AtomicsStack),
  ringbuf,
  multithreading,
];
