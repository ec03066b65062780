// Ulrich Drepper's futex mutex on Atomics: 0 is free, 1 is locked, and 2 is locked with waiters.
// It has no owner and no order, and stays locked if its holder is terminated.
export class AtomicsMutex {
  state = new Int32Array(new SharedArrayBuffer(4));

  lockSync() {
    if (Atomics.compareExchange(this.state, 0, 0, 1) === 0) return;
    while (Atomics.exchange(this.state, 0, 2) !== 0) Atomics.wait(this.state, 0, 2);
  }

  unlock() {
    if (Atomics.exchange(this.state, 0, 0) === 2) Atomics.notify(this.state, 0, 1);
  }
}
