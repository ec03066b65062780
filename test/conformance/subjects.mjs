import { Queue, Stack } from '../../dist/index.mjs';

function subject(Class, algorithm) {
  const fifo = Class === Queue;
  return {
    name: `${Class.name} ${algorithm}`,
    Class,
    algorithm,
    fifo,
    oneConsumer: algorithm === 'reversing',
    make: (options) => new Class({ algorithm, ...options }),
    /** The order in which items that are all in at once come out. */
    order: (items) => (fifo ? items : items.toReversed()),
  };
}

export const subjects = [
  ...['ring', 'michael-scott', 'dual', 'self-link', 'reversing'].map((name) =>
    subject(Queue, name),
  ),
  ...['treiber', 'elimination', 'dual', 'llsc', 'tagged'].map((name) => subject(Stack, name)),
];

export const range = (length) => Array.from({ length }, (_, i) => i);

export function fill(container, value = 1) {
  let count = 0;
  while (container.tryPush(value)) count++;
  return count;
}
