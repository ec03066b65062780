// Waiting on any object. No call here takes anything: JavaScript makes each try itself.

const RESERVING = ['TryAgain', 'TooManyWaiters', 'OutOfMemory'];

export const calls = {
  arm: {
    doc: "Asks for the event loop to be woken when the object changes. `takes` is how many of the thread's calls wait in order. After TryAgain, the caller repeats its operation and arms again. After Ok, it must also try again in `retryAfter` milliseconds, which is Infinity as a rule.",
    on: 'Waiter',
    outsideGate: true,
    operands: { side: 'Side', takes: 'u32' },
    results: { retryAfter: 'f64' },
    statuses: RESERVING,
  },
  block: {
    doc: 'Spins or sleeps, for at most `milliseconds`, until one of some objects may have changed. The data is a pair of 32-bit words for each: its slot and its `takes`.',
    operands: { side: 'Side', milliseconds: 'f64', sources: 'data' },
    statuses: [...RESERVING, 'Disposed', 'Invalid'],
  },
  stopWaiting: {
    doc: 'Ends a blocking wait, and leaves `takes` calls waiting in order. Unless the wait was `served`, a wake-up that it received is passed on.',
    on: 'Waiter',
    outsideGate: true,
    operands: { side: 'Side', takes: 'u32', served: 'bool' },
    statuses: RESERVING,
  },
  withdraw: {
    doc: 'Gives up the waiting take that has `position` others of this thread ahead of it.',
    on: 'Waiter',
    outsideGate: true,
    operands: { position: 'u32' },
    statuses: ['TooLate'],
  },
  listen: {
    doc: "Says whether the doorbell calls this client's listener, and whether it keeps the event loop alive.",
    operands: { listening: 'bool', keepAlive: 'bool' },
  },
  ringOwnDoorbell: {
    doc: 'Has the listener called once the event loop has had a turn. Test runners replace setImmediate, but not this.',
  },
  now: {
    doc: 'Reads a monotonic clock that all threads of the process share, and that no test runner replaces.',
    results: { milliseconds: 'f64' },
  },
};
