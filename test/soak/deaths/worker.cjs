// One life of the soak. It uses every class that processes can share, until it is killed or, if it
// is the survivor, told to end.
const { writeSync } = require('node:fs');
const { setTimeout } = require('node:timers/promises');
const { parentPort } = require('node:worker_threads');
const dwcas = require('../../../dist/index.js');
const { FIRST_LIFE, itemOf, Ledger, now, Push, SERIALS_A_LIFE, serialOf } = require('./ledger.cjs');

const { life, path, handles } = JSON.parse(process.argv[2]);
const ledger = new Ledger(path);
const [leased, plain, map, cache, mutex, semaphore, ending] = handles.map((handle) =>
  dwcas[handle.dwcas].from(handle),
);
const lastSerial = Math.max(FIRST_LIFE, life + 1) * SERIALS_A_LIFE;
let nextSerial = life * SERIALS_A_LIFE;

const below = (bound) => Math.floor(Math.random() * bound);
const brief = () => ({ timeout: [0, 0.05, 2][below(3)] });
const say = (event) => (parentPort ? parentPort.postMessage(event) : writeSync(1, `${event}\n`));

function check(holds, fault) {
  if (!holds) throw new Error(fault);
}

/** Whoever had it last, and did not let go, must have been killed. */
function inherit(what, holder) {
  if (holder === 0) return;
  const killedAt = ledger.get('killedAt', holder);
  check(killedAt !== 0, `A ${what} was taken from a holder that is alive`);
  say(`${what} ${now() - killedAt}`);
}

async function push() {
  if (nextSerial === lastSerial) return;
  const serial = nextSerial++;
  const [queue, item] = [serial % 2 ? plain : leased, itemOf(serial)];
  let accepted = false;
  ledger.set('pushed', serial, Push.Tried);
  try {
    if (below(2)) accepted = queue.tryPush(item);
    else accepted = (await queue[below(2) ? 'push' : 'pushSync'](item, brief())) ?? true;
  } finally {
    ledger.set('pushed', serial, accepted ? Push.Accepted : Push.Refused);
  }
}

const held = [];

function hold(lease) {
  if (lease === undefined) return;
  const serial = serialOf(lease.value);
  inherit('lease', ledger.get('holder', serial));
  ledger.set('holder', serial, life);
  check(lease.deliveries > ledger.get('deliveries', serial), 'A delivery was not counted');
  ledger.set('deliveries', serial, lease.deliveries);
  if (held.push(lease) > 2) settle(held.splice(below(3), 1)[0]);
}

function settle(lease) {
  if (below(4) > 0) return ledger.acknowledge(lease);
  ledger.set('holder', serialOf(lease.value), 0);
  lease.nack();
}

function useTable(table) {
  for (let n = 0; n < 20; n++) {
    const key = below(200);
    const value = table.get(key);
    check(value === undefined || serialOf(value) % 200 === key, 'A key has the wrong value');
    if (n % 4 === 0) table.delete(key);
    else table.set(key, itemOf(key + 200 * below(99)), table === cache ? { ttl: n } : undefined);
  }
}

async function holdMutex({ ownerDied }) {
  const holder = ledger.get('mutexHolder');
  check(holder === 0 || ownerDied, 'A death in the mutex was not reported');
  inherit('mutex', holder);
  ledger.set('mutexHolder', 0, life);
  await (below(4) === 0 ? setTimeout(1) : map.increment('turns'));
  check(ledger.get('mutexHolder') === life, 'The mutex has two holders');
  ledger.set('mutexHolder', 0, 0);
}

const steps = [
  push,
  push,
  push,
  () => hold(leased.tryLease()),
  () => hold(leased.leaseSync(brief())),
  async () => hold(await leased.lease(brief())),
  () => ledger.finish(plain.popSync(brief())),
  async () => ledger.finish((await dwcas.select([plain], brief())).value),
  () => useTable(map),
  () => useTable(cache),
  () => cache.fetch(`fetched ${below(3)}`, () => cache.increment('loads'), { ttl: 1, ...brief() }),
  () => mutex.run(holdMutex, brief()),
  () => semaphore.run(() => useTable(map), brief()),
  () => below(50) > 0 || [leased, plain, map, cache][below(4)].trim(),
];

async function main() {
  say('ready');
  while (!ending.closed) {
    try {
      await steps[below(steps.length)]();
    } catch (error) {
      if (error.code !== 'ERR_TIMEOUT') throw error;
    }
    // Leaves the others time to start.
    if (life < FIRST_LIFE && below(4) === 0) await setTimeout(1);
  }
}

main();
