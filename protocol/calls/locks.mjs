// Mutexes, semaphores and latches.

export const structures = { Mutex: 10, FairSemaphore: 11, UnfairSemaphore: 12 };

export const interfaces = ['LockMember'];

// A lock between processes allocates nothing, so no sweep needs to keep its calls out.
const lock = { on: 'LockMember', outsideGate: true };

export const calls = {
  acquire: {
    doc: 'Takes the lock or a permit. Only a call that is `waiting` has a place in the order. One that is `blocking` will block if it fails. A permit that is `lent` comes back if the thread ends.',
    ...lock,
    direct: true,
    operands: { waiting: 'bool', blocking: 'bool', lent: 'bool' },
    statuses: ['Empty', 'OwnerDied', 'Deadlock'],
  },
  release: {
    doc: 'Unlocks, or adds a permit. It is Full if the most permits are available already.',
    ...lock,
    direct: true,
    operands: { lent: 'bool' },
    statuses: ['Full', 'NotOwner'],
  },
  available: {
    doc: 'Counts the permits that could be taken now. A free mutex has one.',
    ...lock,
    results: { permits: 'u32' },
  },
};
