// A lock-free stack of slot numbers, built on Atomics128. Its top is a slot beside a stamp that
// every write advances, so a thread that stalls cannot mistake a slot that has gone and come back
// for one that never left (the ABA problem).
//
// Usage: npx tsc -p examples && node build-examples/aba-stack.mjs
import { once } from 'node:events';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { Atomics128 } from 'dwcas';

const NONE = 0;

/** Holds slots numbered from 1. The buffer is a 16-byte top, then a link for each slot. */
class SlotStack {
  readonly #top: BigUint64Array;
  readonly #links: Uint32Array;

  static allocate(slots: number): SharedArrayBuffer {
    return new SharedArrayBuffer(16 + 4 * (slots + 1));
  }

  constructor(buffer: SharedArrayBuffer) {
    this.#top = new BigUint64Array(buffer, 0, 2);
    this.#links = new Uint32Array(buffer, 16);
  }

  push(slot: number): void {
    for (;;) {
      const top = Atomics128.loadLinked(this.#top, 0);
      Atomics.store(this.#links, slot, Number(top.value));
      if (Atomics128.storeConditional(this.#top, 0, top, BigInt(slot))) return;
    }
  }

  pop(): number | undefined {
    for (;;) {
      const top = Atomics128.loadLinked(this.#top, 0);
      const slot = Number(top.value);
      if (slot === NONE) return undefined;
      const next = BigInt(Atomics.load(this.#links, slot));
      if (Atomics128.storeConditional(this.#top, 0, top, next)) return slot;
    }
  }
}

const SLOTS = 4;

if (isMainThread) {
  const buffer = SlotStack.allocate(SLOTS);
  const stack = new SlotStack(buffer);
  for (let slot = 1; slot <= SLOTS; slot++) stack.push(slot);
  const start = (): Worker => new Worker(new URL(import.meta.url), { workerData: buffer });
  await Promise.all([start(), start(), start()].map((worker) => once(worker, 'exit')));
  const left = Array.from({ length: SLOTS + 1 }, () => stack.pop());
  console.log(`After the shuffle, the stack holds: ${left.sort().join(' ').trim()}`);
} else {
  // Taking two and returning them in the same order is what provokes ABA.
  const stack = new SlotStack(workerData);
  for (let round = 0; round < 50_000; round++) {
    for (const slot of [stack.pop(), stack.pop()]) if (slot !== undefined) stack.push(slot);
  }
}
