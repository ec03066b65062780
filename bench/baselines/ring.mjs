// The baseline: Dmitry Vyukov's bounded multi-producer, multi-consumer ring, on Atomics, for numbers.
// Its capacity is a power of two, its ends have their own cache lines, a value lies beside its
// sequence number, and the CAS that claims a ticket doubles as the read of the shared end.
const HEAD = 0;
const TAIL = 32;
const CELLS = 64;

export class AtomicsRing {
  static allocate(capacity) {
    const buffer = new SharedArrayBuffer(4 * CELLS + 16 * capacity);
    const words = new Int32Array(buffer);
    for (let i = 0; i < capacity; i++) words[CELLS + 4 * i] = i;
    return buffer;
  }

  constructor(buffer) {
    this.words = new Int32Array(buffer);
    this.values = new Float64Array(buffer);
    this.mask = (buffer.byteLength - 4 * CELLS) / 16 - 1;
  }

  tryPush(value) {
    const { words } = this;
    for (let ticket = words[TAIL]; ; ) {
      const cell = CELLS + 4 * (ticket & this.mask);
      if (((Atomics.load(words, cell) - ticket) | 0) < 0) return false;
      const next = (ticket + 1) | 0;
      const seen = Atomics.compareExchange(words, TAIL, ticket, next);
      if (seen === ticket) {
        this.values[(cell >> 1) + 1] = value;
        Atomics.store(words, cell, next);
        return true;
      }
      ticket = seen;
    }
  }

  tryPop() {
    const { words } = this;
    for (let ticket = words[HEAD]; ; ) {
      const cell = CELLS + 4 * (ticket & this.mask);
      const next = (ticket + 1) | 0;
      if (((Atomics.load(words, cell) - next) | 0) < 0) return undefined;
      const seen = Atomics.compareExchange(words, HEAD, ticket, next);
      if (seen === ticket) {
        const value = this.values[(cell >> 1) + 1];
        Atomics.store(words, cell, (next + this.mask) | 0);
        return value;
      }
      ticket = seen;
    }
  }
}
