import { Queue, Stack } from '../../dist/index.mjs';

function subject(Class, algorithm, extra = {}) {
  const fifo = Class === Queue;
  return {
    name: [Class.name, algorithm, extra.leases && 'leases', extra.scope].filter(Boolean).join(' '),
    Class,
    algorithm,
    extra,
    fifo,
    oneConsumer: algorithm === 'reversing',
    make: (options) => new Class({ algorithm, ...extra, ...options }),
    /** The order in which items that are all in at once come out. */
    order: (items) => (fifo ? items : items.toReversed()),
  };
}

export const subjects = [
  ...['ring', 'michael-scott', 'dual', 'self-link', 'reversing'].map((name) =>
    subject(Queue, name),
  ),
  subject(Queue, 'ring', { leases: true }),
  ...['treiber', 'elimination', 'dual', 'llsc', 'tagged'].map((name) => subject(Stack, name)),
];

export const machine = { scope: 'machine' };

/** Those whose workers are processes. */
export const machineSubjects = [machine, { leases: true, ...machine }].map((extra) =>
  subject(Queue, 'ring', extra),
);

export const range = (length) => Array.from({ length }, (_, i) => i);

export function fill(container, value = 1) {
  let count = 0;
  while (container.tryPush(value)) count++;
  return count;
}
