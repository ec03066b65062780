// Sets and maps. A cache has the calls on TableMember too.

export const structures = { SortedList: 14, HashTable: 15 };

export const interfaces = ['TableMember', 'MapMember'];

const STORING = ['Full', 'TooLarge', 'OutOfMemory'];

// Names one life of one entry. Two zeroes stand for no entry.
const version = { entry: 'u32', life: 'f64' };

export const calls = {
  has: {
    doc: 'Says whether the key is there.',
    on: 'TableMember',
    operands: { key: 'key' },
    statuses: ['NotFound'],
  },
  remove: {
    doc: 'Removes the key.',
    on: 'TableMember',
    operands: { key: 'key' },
    statuses: ['NotFound'],
  },
  nextKey: {
    doc: 'Copies the key that follows `key`, or the first if that is empty, to the data area or, if it is long, to `room`.',
    on: 'TableMember',
    operands: { key: 'key', room: 'room' },
    results: { next: 'data' },
    statuses: ['NotFound', 'NeedsRoom'],
  },
  countKeys: { doc: 'Counts the keys.', on: 'TableMember', results: { keys: 'u32' } },
  get: {
    doc: "Reads the key's value, into `room` if it is long, and its version. Returns the value if it is a string in the data area.",
    on: 'MapMember',
    operands: { key: 'key', room: 'room' },
    results: { value: 'value', ...version },
    returns: 'string',
    statuses: ['NotFound', 'NeedsRoom'],
  },
  put: {
    doc: 'Stores the loaded value.',
    on: 'MapMember',
    operands: { key: 'key', value: 'value' },
    statuses: STORING,
  },
  putIfUnchanged: {
    doc: "Stores the loaded value, if the key's entry still has that version.",
    on: 'MapMember',
    operands: { key: 'key', value: 'value', ...version },
    statuses: [...STORING, 'Mismatch'],
  },
  add: {
    doc: "Adds to the key's number, or to 0 if it has none.",
    on: 'MapMember',
    operands: { key: 'key', addend: 'f64' },
    results: { sum: 'f64' },
    statuses: [...STORING, 'NotANumber'],
  },
};
