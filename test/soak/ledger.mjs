// The fate of every item of one epoch, in shared memory so that it outlives any worker.
import assert from 'node:assert/strict';

const SERIALS = 1 << 21;
const SLOTS = 16;
const Push = { Tried: 1, Accepted: 2, Refused: 3 };

/** The most items that one call of a consumer takes. */
export const BATCH = 8;

export function itemOf(serial) {
  const size = (serial * 7919) % 101;
  switch (serial % 6) {
    case 0:
      return serial;
    case 1:
      return BigInt(serial);
    case 2:
      return `${serial}:${'é€'[size % 2].repeat(size)}`;
    case 3:
      return { serial, list: [size, null], when: new Date(serial) };
    case 4:
      return new Map([['serial', serial]]);
    default: {
      const bytes = Buffer.alloc(4 + size * size, size);
      bytes.writeInt32LE(serial);
      return bytes;
    }
  }
}

function serialOf(item) {
  const serial =
    item.serial ?? item.get?.('serial') ?? item.readInt32LE?.() ?? Number.parseInt(item, 10);
  assert.deepEqual(item, itemOf(serial));
  return serial;
}

export class Ledger {
  constructor(buffer = new SharedArrayBuffer(2 * SERIALS + 4 * (2 + SLOTS))) {
    this.buffer = buffer;
    this.pushes = new Uint8Array(buffer, 0, SERIALS);
    this.arrivals = new Uint8Array(buffer, SERIALS, SERIALS);
    this.state = new Int32Array(buffer, 2 * SERIALS, 2);
    /** By slot: items that native code has handed to the worker and that it has yet to record. */
    this.held = new Int32Array(buffer, 2 * SERIALS + 8, SLOTS);
  }

  get stopped() {
    return Atomics.load(this.state, 1) === 1 || this.state[0] > SERIALS - 1000;
  }

  stop() {
    Atomics.store(this.state, 1, 1);
  }

  begin() {
    const serial = Atomics.add(this.state, 0, 1);
    this.pushes[serial] = Push.Tried;
    return serial;
  }

  end(serial, accepted) {
    this.pushes[serial] = accepted ? Push.Accepted : Push.Refused;
  }

  record(item, slot) {
    Atomics.add(this.arrivals, serialOf(item), 1);
    this.held[slot]--;
  }

  /** Checks the epoch and starts a new one. `excused` items were in the hands of killed workers. */
  settle(excused) {
    const totals = { delivered: 0, lost: 0 };
    for (let serial = 0; serial < this.state[0]; serial++) {
      const [push, arrivals] = [this.pushes[serial], this.arrivals[serial]];
      if (arrivals > (push === Push.Refused ? 0 : 1))
        assert.fail(`Item ${serial}, in state ${push}, arrived ${arrivals} times`);
      totals.delivered += arrivals;
      if (push === Push.Accepted && arrivals === 0) totals.lost++;
    }
    assert.ok(totals.lost <= excused, `${totals.lost} items were lost, and ${excused} are excused`);
    new Uint8Array(this.buffer).fill(0);
    return totals;
  }
}
