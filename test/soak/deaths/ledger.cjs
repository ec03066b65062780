// The fate of every item of one epoch. It is an ordinary file, so it outlives any process and owes
// nothing to the code under test.
const { openSync, readSync, writeSync } = require('node:fs');

const LIVES = 128;
const SERIALS_A_LIFE = 2048;
// The survivor's are the first, and it needs more.
const FIRST_LIFE = 64;
const SERIALS = (FIRST_LIFE + LIVES) * SERIALS_A_LIFE;

/** Of numbers, by serial; or for `killedAt`, by life; or for `mutexHolder`, just one. */
const COLUMNS = ['pushed', 'holder', 'deliveries', 'done', 'killedAt', 'mutexHolder'];
const Push = { Tried: 1, Accepted: 2, Refused: 3 };
const Done = { Perhaps: 1, Surely: 2 };

class Ledger {
  #cell = new Float64Array(1);

  constructor(path) {
    this.file = openSync(path, 'r+');
  }

  #offset = (column, row) => 8 * (COLUMNS.indexOf(column) * SERIALS + row);

  get(column, row = 0) {
    this.#cell[0] = 0;
    readSync(this.file, this.#cell, 0, 8, this.#offset(column, row));
    return this.#cell[0];
  }

  set(column, row, value) {
    this.#cell[0] = value;
    writeSync(this.file, this.#cell, 0, 8, this.#offset(column, row));
  }

  finish(item) {
    const serial = serialOf(item);
    if (this.get('done', serial) === Done.Surely) throw new Error(`Item ${serial} came twice`);
    this.set('done', serial, Done.Surely);
  }

  /** A process that dies in here has done the work, but the item may come again. */
  acknowledge(lease) {
    const serial = serialOf(lease.value);
    this.set('done', serial, this.get('done', serial) || Done.Perhaps);
    lease.ack();
    this.finish(lease.value);
  }

  column(column) {
    const values = new Float64Array(SERIALS);
    readSync(this.file, values, 0, values.byteLength, this.#offset(column, 0));
    return values;
  }
}

/** Milliseconds of a clock that all processes share. */
const now = () => Number(process.hrtime.bigint()) / 1e6;

/** Odd serials go through the plain queue, and even ones through the one with leases. */
const itemOf = (serial) =>
  serial % 10 === 5 ? serial : { serial, text: `${serial % 10}`.repeat((serial * 7919) % 3001) };

function serialOf(item) {
  const serial = item.serial ?? item;
  if (item.text !== itemOf(serial).text) throw new Error(`Item ${serial} is damaged`);
  return serial;
}

module.exports = { FIRST_LIFE, itemOf, Ledger, LIVES, now, Push, SERIALS_A_LIFE, serialOf };
