// Caches. A time to live is in milliseconds, and 0 is for ever. In a write, -1 stands for the cache's
// own, and `expires` says whether the result was other than for ever.

export const structures = { Cache: 17 };

export const interfaces = ['CacheMember'];

const on = 'CacheMember';

const STORING = ['TooLarge', 'OutOfMemory'];

const settings = { max: 'u32', ttl: 'f64', renews: 'bool' };

export const calls = {
  cacheGet: {
    doc: "Reads the key's value, into `room` if it is long. Returns the value if it is a string in the data area. A `peek` does not count as a use.",
    on,
    operands: { key: 'key', room: 'room', peek: 'bool' },
    results: { value: 'value' },
    returns: 'string',
    statuses: ['NotFound', 'NeedsRoom'],
  },
  cacheSet: {
    doc: 'Stores the loaded value, evicting as many entries as that takes.',
    on,
    operands: { key: 'key', value: 'value', ttl: 'f64' },
    results: { expires: 'bool' },
    statuses: STORING,
  },
  cacheAdd: {
    doc: "Adds to the key's number, or to 0 if it has none. The `ttl` applies only to a new entry.",
    on,
    operands: { key: 'key', addend: 'f64', ttl: 'f64' },
    results: { sum: 'f64', expires: 'bool' },
    statuses: [...STORING, 'NotANumber'],
  },
  timeLeft: {
    doc: "Says how long the key's entry has to live: Infinity if it never expires, and 0 if there is none.",
    on,
    operands: { key: 'key' },
    results: { milliseconds: 'f64' },
  },
  claim: {
    doc: "Makes this thread the one that loads a value. The key is a claim's, which no value has.",
    on,
    operands: { key: 'key' },
    statuses: [...STORING, 'Claimed'],
  },
  endClaim: {
    doc: "Ends this thread's claim, and wakes those who wait for a load.",
    on,
    operands: { key: 'key' },
  },
  loadsEnded: {
    doc: 'Reads a counter that changes whenever a claim ends.',
    on,
    outsideGate: true,
    results: { count: 'u32' },
  },
  purge: {
    doc: 'Removes up to `most` expired entries, and says how long it is until there are more.',
    on,
    operands: { most: 'u32' },
    results: { milliseconds: 'f64' },
  },
  cacheSettings: {
    doc: 'Reads the options that can change.',
    on,
    outsideGate: true,
    results: settings,
  },
  reconfigureCache: {
    doc: 'Changes those options for every thread, and evicts down to the new maximum.',
    on,
    operands: settings,
    statuses: ['Invalid'],
  },
  cacheStats: {
    doc: "Adds up all threads' statistics.",
    on,
    outsideGate: true,
    results: { hits: 'f64', misses: 'f64', evictions: 'f64' },
  },
};
