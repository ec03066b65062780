// Ways of using a channel. Each gives `put` and `take` for one item, or `send` and `receive` loops.
export const CAPACITY = 16_384;
export const BATCH = 256;

// Idle steps after a miss, of a few nanoseconds each.
export const BACK_OFFS = { 'no back-off': 0, 'short back-off': 2000, 'long back-off': 20_000 };

const NAP_AFTER_STEPS = 100_000;
const neverSet = new Int32Array(new SharedArrayBuffer(4));
let idle = 1;

export function spin(steps) {
  for (let i = 0; i < steps; i++) idle = Math.imul(idle, 3) | 1;
}

/** Stays off the shared cache lines. A thread that keeps missing lets another have its core. */
export function backOff(steps, misses) {
  if (misses * (steps + 20) >= NAP_AFTER_STEPS) Atomics.wait(neverSet, 0, 0, 0.05);
  else spin(steps);
}

export function polling(queue, steps) {
  return {
    put(item) {
      for (let misses = 0; !queue.tryPush(item); ) backOff(steps, misses++);
    },
    take() {
      for (let misses = 0; ; backOff(steps, misses++)) {
        const item = queue.tryPop();
        if (item !== undefined) return item;
      }
    },
  };
}

/** `push` and `pop` move the start of a Float64Array, and return how many numbers moved. */
export function batched(push, pop) {
  const batch = new Float64Array(BATCH);
  const first = (count) => (count < BATCH ? batch.subarray(0, count) : batch);
  const steps = BACK_OFFS['long back-off'];
  return {
    send(start, end, make) {
      for (let n = start, misses = 0; n < end; ) {
        for (let i = 0; i < BATCH; i++) batch[i] = make(n + i);
        const moved = push(first(end - n));
        n += moved;
        if (moved < BATCH) backOff(steps, moved === 0 ? misses++ : 0);
        else misses = 0;
      }
    },
    receive(count, check) {
      for (let left = count, misses = 0; left > 0; ) {
        const moved = pop(first(left));
        for (let i = 0; i < moved; i++) check(batch[i]);
        left -= moved;
        if (moved < BATCH) backOff(steps, moved === 0 ? misses++ : 0);
        else misses = 0;
      }
    },
  };
}

/** The loops of a channel that has only `put` and `take`. */
export function looped({ put, take }) {
  return {
    send(start, end, make) {
      for (let n = start; n < end; n++) put(make(n));
    },
    receive(count, check) {
      for (let n = 0; n < count; n++) check(take());
    },
  };
}
