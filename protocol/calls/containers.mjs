// What all queues and stacks can do.

export const interfaces = ['ContainerMember', 'RingMember'];

export const PUSHING = ['Full', 'Closed', 'OutOfMemory'];
export const POPPING = [
  'Empty',
  'Closed',
  'Unwanted',
  'SecondConsumer',
  'TooManyLeases',
  'OutOfMemory',
];

/** A pop describes the next item even when it leaves it, with NeedsRoom or Unwanted. */
export const popping = {
  results: { item: 'value' },
  returns: 'string',
  statuses: [...POPPING, 'NeedsRoom'],
};

const on = 'ContainerMember';

export const calls = {
  pushScalar: {
    doc: 'Pushes the loaded value, which has no payload.',
    on,
    direct: true,
    outsideGate: true,
    operands: { item: 'scalar' },
    statuses: PUSHING,
  },
  pushPayload: {
    doc: 'Pushes the loaded value, which has a payload. A push that is `waiting` will be tried again. One that is `patient` gives way to an earlier waiter even when the container is empty.',
    on,
    operands: { item: 'value', waiting: 'bool', patient: 'bool' },
    statuses: [...PUSHING, 'TooLarge'],
  },
  pushRecords: {
    doc: 'Pushes the records of lib/values/batch.ts, from byte `start` until one is refused.',
    on,
    operands: { records: 'Uint8Array', start: 'f64', waiting: 'bool', patient: 'bool' },
    results: { pushed: 'u32', end: 'f64' },
    statuses: [...PUSHING, 'TooLarge', 'Invalid'],
  },
  pushNumbers: {
    doc: 'Pushes the doubles in the data area, until one is refused.',
    on,
    outsideGate: true,
    operands: { numbers: 'data' },
    results: { pushed: 'u32' },
    statuses: PUSHING,
  },
  pop: {
    doc: 'Pops an item that needs no codec. Returns it if it is a string in the data area.',
    on,
    direct: true,
    ...popping,
  },
  popWith: {
    doc: "Pops an item, into `room` if it is long. Only a pop that is `waiting` may use the thread's reservations, and only one that `hasCodec` takes a codec's value.",
    on,
    operands: { room: 'room', waiting: 'bool', hasCodec: 'bool' },
    ...popping,
  },
  popBytes: {
    doc: 'Pops a byte array into `target`.',
    on,
    operands: { target: 'Uint8Array', waiting: 'bool' },
    results: { item: 'value' },
    statuses: popping.statuses,
  },
  popNumbers: {
    doc: 'Pops up to `most` doubles into the data area, stopping before any other item.',
    on,
    outsideGate: true,
    operands: { most: 'u32' },
    results: { popped: 'u32', numbers: 'data' },
    statuses: POPPING,
  },
  peek: {
    doc: 'Describes the next item, and takes nothing.',
    on,
    results: { item: 'value' },
    statuses: POPPING.filter((status) => status !== 'Unwanted'),
  },
  close: { doc: 'Refuses further pushes, and wakes all waiters.', on, outsideGate: true },
  checkOpen: { doc: 'Says whether it is closed.', on, outsideGate: true, statuses: ['Closed'] },
  size: { doc: 'Counts the items.', on, outsideGate: true, results: { items: 'u32' } },
};
