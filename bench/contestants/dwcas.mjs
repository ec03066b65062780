import { Queue, Stack } from 'dwcas';
import { BACK_OFFS, batched, CAPACITY, polling } from './styles.mjs';

const forms = {
  ...Object.fromEntries(
    Object.entries(BACK_OFFS).map(([form, steps]) => [form, (queue) => polling(queue, steps)]),
  ),
  blocking: (queue) => ({ put: (item) => queue.pushSync(item), take: () => queue.popSync() }),
  'into one buffer': (queue) => {
    let target = new Uint8Array(2 ** 16);
    return {
      put: (item) => queue.pushSync(item),
      take() {
        const length = queue.popBytesSync(target);
        if (length < target.length) target = target.subarray(0, length);
        return target;
      },
    };
  },
  '32 a call': (queue) => ({
    send(start, end, make) {
      for (let n = start; n < end; n += 32)
        queue.pushManySync(Array.from({ length: Math.min(32, end - n) }, (_, i) => make(n + i)));
    },
    receive(count, check) {
      for (let left = count; left > 0; ) {
        const items = queue.popManySync(Math.min(32, left));
        for (const item of items) check(item);
        left -= items.length;
      }
    },
  }),
  leased: (queue) => ({
    put: (item) => queue.pushSync(item),
    take() {
      const lease = queue.leaseSync();
      lease.ack();
      return lease.value;
    },
  }),
  async: (queue) => ({
    put: (item) => queue.push(item),
    takeLater: () => queue.pop(),
    async send(start, end, make) {
      for (let n = start; n < end; n++) await queue.push(make(n));
    },
    async receive(count, check) {
      let left = count;
      for await (const item of queue) {
        check(item);
        if (--left === 0) break;
      }
    },
  }),
  '256 a call': (queue) =>
    batched(
      (numbers) => queue.tryPushMany(numbers),
      (numbers) => queue.tryPopInto(numbers),
    ),
};

function contestant(Class, algorithm) {
  return {
    name: `dwcas ${algorithm}${algorithm === 'dual' ? ` ${Class.name.toLowerCase()}` : ''}`,
    fifo: Class === Queue,
    most: algorithm === 'reversing' ? [Infinity, 1] : undefined,
    create: () => new Class({ algorithm, capacity: CAPACITY }).handle,
    attach: (handle) => Class.from(handle),
    forms,
  };
}

export default [
  {
    ...contestant(Queue, 'ring'),
    name: 'dwcas with leases',
    create: () => new Queue({ capacity: CAPACITY, leases: true }).handle,
  },
  ...['ring', 'michael-scott', 'dual', 'self-link', 'reversing'].map((name) =>
    contestant(Queue, name),
  ),
  ...['treiber', 'elimination', 'dual', 'llsc', 'tagged'].map((name) => contestant(Stack, name)),
];
