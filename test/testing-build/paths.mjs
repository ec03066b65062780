// That the public API reaches what sets each algorithm apart. It needs a build with DWCAS_TESTING.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { setTimeout } from 'node:timers/promises';
import {
  Mutex,
  platform,
  Queue,
  Semaphore,
  SharedMap,
  SortedSet,
  Stack,
} from '../../dist/index.mjs';
import { range } from '../conformance/subjects.mjs';
import { spawn } from '../support/threads.mjs';

const { binary } = createRequire(import.meta.url)('../../dist/bridge/binary.js');
const PATIENCE_MILLISECONDS = 120_000;

function inAndOut(container, item = 1) {
  container.tryPushMany([item, item, item]);
  assert.deepEqual(container.tryPopMany(3), [item, item, item]);
}

function handOver(container) {
  const popped = container.pop();
  container.tryPush(1);
  return popped;
}

// Every item is different. Returns the sum of the hashes of those pushed, less those popped.
const pushAndPop = ({ shared, type, id, until }) => {
  const hash = (n) => Math.imul(n ^ (n >>> 15), 0x9e3779b1) ^ n;
  let balance = 0;
  for (let i = 0; i % 1000 !== 0 || Date.now() < until; i++) {
    const n = 4 * i + id;
    shared.tryPush(type === 'string' ? String(n) : n);
    const popped = shared.tryPop();
    if (typeof popped !== type) throw new Error(`It popped ${popped}`);
    balance = (balance + hash(n) - hash(Number(popped))) | 0;
  }
  return balance;
};

// On two cores a pair can meet only while a third thread is preempted, so all must run for a while.
async function race(object, job, type) {
  const until = Date.now() + 1000;
  const workers = range(4).map((id) => spawn(job, { handle: object.handle, type, id, until }));
  const balances = await Promise.all(workers.map(({ result }) => result));
  const total = balances.reduce((sum, balance) => sum + balance);
  assert.ok(total % 2 ** 32 === 0, 'The items popped are not those pushed');
}

const lockOften = ({ shared, until }) => {
  while (Date.now() < until) shared.lockSync()[Symbol.dispose]();
  return 0;
};

async function pingPong() {
  const [there, back] = [new Queue(), new Queue()];
  const echo = ({ shared, Queue, back }) => {
    const replies = Queue.from(back);
    for (const item of shared) replies.pushSync(item);
  };
  const worker = spawn(echo, { handle: there.handle, back: back.handle });
  for (const n of range(2000)) assert.equal(there.tryPush(n) && (await back.pop()), n);
  there.close();
  await worker.result;
}

const exclusives = [1, 'text'].map((item) => [
  'ExclusivePop',
  () => inAndOut(new Stack({ algorithm: 'llsc' }), item),
]);

// Each is repeated until its path has been taken, since some need a race.
const cases = [
  ['RingShortCut', () => inAndOut(new Queue())],
  ['TailHelped', () => race(new Queue({ algorithm: 'michael-scott' }), pushAndPop, 'number')],
  ['HandOver', () => handOver(new Queue({ algorithm: 'dual' }))],
  ['Filler', () => handOver(new Stack({ algorithm: 'dual' }))],
  [
    'GiveBack',
    () => {
      const queue = new Queue({ algorithm: 'dual' });
      const popped = handOver(queue);
      queue.dispose();
      return assert.rejects(popped);
    },
  ],
  ['LastItemUnlinked', () => inAndOut(new Queue({ algorithm: 'self-link' }))],
  ['Reversal', () => inAndOut(new Queue({ algorithm: 'reversing' }))],
  ['Elimination', () => race(new Stack({ algorithm: 'elimination' }), pushAndPop, 'number')],
  ['Elimination', () => race(new Stack({ algorithm: 'elimination' }), pushAndPop, 'string')],
  ['TaggedSwap', () => inAndOut(new Stack({ algorithm: 'tagged' }))],
  [
    'TokenShortCut',
    () => {
      const semaphore = new Semaphore(2);
      assert.ok(semaphore.tryAcquire() && semaphore.tryAcquire());
    },
  ],
  ['SpinnerWaited', () => race(new Mutex({ spinners: 3 }), lockOften)],
  ['SentinelLinked', () => range(99).reduce((map, n) => map.set(n, n), new SharedMap())],
  ['FingerUsed', () => range(9).forEach(SortedSet.prototype.add, new SortedSet())],
  ['LoopPolled', pingPong],
];

for (const [path, exercise] of platform.arch === 'arm64' ? exclusives : cases) {
  const before = binary.paths()[path];
  for (const end = Date.now() + PATIENCE_MILLISECONDS; binary.paths()[path] === before; ) {
    assert.ok(Date.now() < end, `${path} is never reached`);
    await exercise();
  }
  console.log(`${path}: ${binary.paths()[path] - before}`);
}

// Counting wake-ups needs no clock: waking every idle loop would take six for each push.
if (platform.arch === 'x64') {
  const [queue, done] = [new Queue(), new Queue()];
  const consume = async ({ shared, say, Queue, done }) => {
    const replies = Queue.from(done);
    say();
    for await (const item of shared) replies.tryPush(item);
  };
  const workers = range(6).map(() => spawn(consume, { handle: queue.handle, done: done.handle }));
  await Promise.all(workers.map(({ said }) => said));
  let fewest = Infinity;
  // A loaded machine makes loops seem busy, and then they rightly ask for every wake-up.
  for (const end = Date.now() + PATIENCE_MILLISECONDS; fewest >= 2; ) {
    assert.ok(Date.now() < end, `A push wakes ${fewest} idle loops`);
    const before = binary.paths().LoopWoken;
    for (const n of range(100)) await setTimeout(1, queue.tryPush(n) && done.popSync());
    fewest = Math.min(fewest, (binary.paths().LoopWoken - before) / 100);
  }
  queue.close();
  console.log(`Loops woken for each push: ${fewest}`);
}
