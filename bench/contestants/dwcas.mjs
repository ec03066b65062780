import { Queue, Stack } from 'dwcas';
import { BACK_OFFS, batched, CAPACITY, polling } from './styles.mjs';

const forms = {
  ...Object.fromEntries(
    Object.entries(BACK_OFFS).map(([form, steps]) => [form, (queue) => polling(queue, steps)]),
  ),
  blocking: (queue) => ({ put: (item) => queue.pushSync(item), take: () => queue.popSync() }),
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
  ...['ring', 'michael-scott', 'dual', 'self-link', 'reversing'].map((name) =>
    contestant(Queue, name),
  ),
  ...['treiber', 'elimination', 'dual', 'llsc', 'tagged'].map((name) => contestant(Stack, name)),
];
