// Creating, finding and detaching from shared objects of any class.

const description = {
  signature: 'string',
  structure: 'Structure',
  count: 'u32',
  limit: 'f64',
  extra: 'f64',
};

// The token is random, and is used only if the directory's doorbell file has to be created.
const paths = { path: 'string', doorbells: 'string', doorbellsToken: 'string' };

const attaching = {
  allocates: true,
  results: { slot: 'u32', wakeKey: 'u32' },
  returns: 'string',
};

const FILE_FAILURES = ['Incompatible', 'UnusableFile', 'Unsupported', 'TooManyThreads', 'NotFound'];

export const calls = {
  open: {
    doc: "Attaches to this process's object of that name, or else to a new one. An empty name matches nothing. The slot is freed once `owner` has been collected. Returns the object's signature.",
    ...attaching,
    operands: { owner: 'object', token: 'string', name: 'utf16', ...description },
    statuses: ['Incompatible'],
  },
  find: {
    doc: "Attaches to this process's object with that token, and returns its signature.",
    ...attaching,
    operands: { owner: 'object', token: 'string' },
    statuses: ['NotFound'],
  },
  openFile: {
    doc: "Attaches to the object in a file, which it creates if need be. Returns the object's signature, or the reason for a failure.",
    ...attaching,
    operands: { owner: 'object', token: 'string', ...paths, ...description },
    statuses: FILE_FAILURES,
  },
  findFile: {
    doc: "Attaches to the object in a file, if it has that token. Returns the object's signature, or the reason for a failure.",
    ...attaching,
    operands: { owner: 'object', token: 'string', ...paths },
    statuses: FILE_FAILURES,
  },
  removeIfEnded: {
    doc: 'Removes a file that nobody is attached to. Unless it is `unfinished`, it must have our header.',
    allocates: true,
    operands: { path: 'string', unfinished: 'bool' },
  },
  takeRemovedPaths: {
    doc: 'Returns the paths of the files that have been removed while in use, since the last call. Each ends with a null character.',
    allocates: true,
    returns: 'string',
  },
  token: {
    doc: "Returns the object's token.",
    on: 'Member',
    outsideGate: true,
    returns: 'string',
  },
  detach: {
    doc: 'Frees the slot, and gives up whatever the thread held or awaited through it.',
    on: 'Member',
    outsideGate: true,
  },
  trim: { doc: 'Returns unused memory to the OS.', on: 'Member' },
};
