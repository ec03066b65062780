// One life of the soak: a process that uses every shared class until it is killed or, if it is the
// survivor, told to end. It is CommonJS because that starts sooner.
const { writeSync } = require('node:fs');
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
const say = (event) => writeSync(1, `${event}\n`);

function check(holds, fault) {
  if (!holds) throw new Error(fault);
}

/** Whoever had it last, and did not let go, must have been killed. */
function inherit(what, holder) {
  if (holder === 0) return;
  const killedAt = ledger.get('killedAt', holder);
  check(killedAt !== 0, `A ${what} was taken from a process that is alive`);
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

function settle(lease, keeps) {
  if (lease === undefined) return;
  const serial = serialOf(lease.value);
  inherit('lease', ledger.get('holder', serial));
  ledger.set('holder', serial, life);
  check(lease.deliveries > ledger.get('deliveries', serial), 'A delivery was not counted');
  ledger.set('deliveries', serial, lease.deliveries);
  if (keeps) {
    ledger.acknowledge(lease);
  } else {
    ledger.set('holder', serial, 0);
    lease.nack();
  }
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

function holdMutex({ ownerDied }) {
  const holder = ledger.get('mutexHolder');
  check(holder === 0 || ownerDied, 'A death in the mutex was not reported');
  inherit('mutex', holder);
  ledger.set('mutexHolder', 0, life);
  map.set('steps', (map.get('steps') ?? 0) + 1);
  check(ledger.get('mutexHolder') === life, 'The mutex has two holders');
  ledger.set('mutexHolder', 0, 0);
}

const steps = [
  push,
  push,
  push,
  () => settle(leased.tryLease(), below(4) > 0),
  () => settle(leased.leaseSync(brief()), true),
  async () => settle(await leased.lease(brief()), true),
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
  }
}

main();
