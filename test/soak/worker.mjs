// One member of the soak's crew. It pushes or pops in every way there is, at random.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { Queue, Stack, select, selectSync } from '../../dist/index.mjs';
import { readProtocol } from '../../scripts/protocol/model.mjs';
import { fill } from '../conformance/subjects.mjs';
import { seeded } from '../support/random.mjs';
import { BATCH, itemOf, Ledger } from './ledger.mjs';

const { slot, seed, buffer } = workerData;
const ledger = new Ledger(buffer);
const { below, pick } = seeded(seed);
const counts = { timeouts: 0, aborts: 0, disposals: 0 };
let shared;
let ending;

// Counts each item as native code hands it over. A thread is stopped only at a call or a loop, so
// never between the two. A waiter that is killed therefore has no excuse for losing anything.
const require = createRequire(import.meta.url);
const { addon, words } = require('../../dist/bridge/connection.js');
const { Header, Status } = require('../../dist/bridge/generated/constants.js');
const { popNumbers } = addon;
const { held } = ledger;
for (const name of ['pop', 'popWith', 'popTaken', 'popBytes']) {
  const pop = addon[name];
  addon[name] = (room) => {
    const text = pop(room);
    if (words[Header.Status] === Status.Ok) held[slot]++;
    return text;
  };
}
const { calls } = await readProtocol();
const poppedAt = calls.find(({ name }) => name === 'popNumbers').results[0].offset / 4;
addon.popNumbers = () => {
  popNumbers();
  held[slot] += words[poppedAt];
};

const attach = (handle) => ({ Queue, Stack })[handle.dwcas].from(handle);

function abortSoon() {
  const controller = new AbortController();
  pick([queueMicrotask, setTimeout, globalThis.setImmediate])(() => controller.abort('aborted'));
  return { signal: controller.signal };
}

const brief = () => ({ timeout: pick([0, 0.02, 1, 5]) });
// Only a close is sure to end a blocking wait that has no time-out.
const blocking = () => (ending === undefined && below(2) === 0 ? undefined : brief());
const patience = () => pick([brief, abortSoon, () => ({ signal: ending })])();

/** Starts a call on an attachment of its own, and disposes that under it. */
function abandoned(call) {
  const other = attach(shared.handle);
  const pending = call(other);
  pick([queueMicrotask, setTimeout])(() => other.dispose());
  return pending;
}

const pushes = [
  ([item]) => Number(shared.tryPush(item)),
  (items) => shared.tryPushMany(items),
  ([item]) => shared.pushSync(item, blocking()) ?? 1,
  ([item]) => shared.push(item, patience()).then(() => 1),
  ([item]) => abandoned((other) => other.push(item)).then(() => 1),
];

// It is never closed, so a select on it must have another way to end.
const idle = new Queue();

const pops = [
  () => shared.tryPop(),
  () => shared.tryPopMany(BATCH),
  () => shared.popSync(blocking()),
  () => shared.popManySync(BATCH, blocking()),
  () => shared.pop(patience()),
  () => shared.popMany(BATCH, patience()),
  () => abandoned((other) => other.pop()),
  () => selectSync([idle, shared], brief()).value,
  async () => (await select([shared, idle], pick([brief, abortSoon])())).value,
  async () => {
    if (ending === undefined) for await (const item of shared) return item;
  },
];

async function produce() {
  const push = pick(pushes);
  const serials = Array.from({ length: push === pushes[1] ? BATCH : 1 }, () => ledger.begin());
  let accepted = 0;
  try {
    accepted = await push(serials.map(itemOf));
  } finally {
    for (const [index, serial] of serials.entries()) ledger.end(serial, index < accepted);
  }
}

async function consume() {
  for (const item of [(await pick(pops)()) ?? []].flat()) ledger.record(item, slot);
}

async function repeat(step) {
  // Consumers outlast the producers of an epoch that ends with a close, to drain it.
  while (!ledger.stopped || (step === consume && ending === undefined)) {
    try {
      await step();
    } catch (error) {
      if (error.code === 'ERR_CLOSED') return;
      if (error.code === 'ERR_TIMEOUT') counts.timeouts++;
      else if (error.code === 'ERR_DISPOSED') counts.disposals++;
      else if (error === 'aborted') counts.aborts++;
      else throw error;
    }
    if (below(200) === 0) new Queue().tryPush(new Uint8Array(50_000));
    if (below(50) === 0) await setImmediate();
  }
}

const jobs = {
  async work({ produces, closes }) {
    const controller = new AbortController();
    ending = closes ? undefined : controller.signal;
    const watch = setInterval(() => ledger.stopped && controller.abort('aborted'), 10);
    await Promise.all([0, 1].map(() => repeat(produces ? produce : consume)));
    clearInterval(watch);
    assert.equal(held[slot], 0, 'A live worker took an item that it never saw');
  },

  audit({ maxBytes }) {
    const { size, closed, capacity } = shared;
    const left = shared.tryPopMany(Infinity);
    for (const item of left) ledger.record(item, slot);
    assert.equal(left.length, size);
    if (closed) return;
    assert.ok(shared.tryPush(new Uint8Array(maxBytes)), 'Bytes have leaked');
    assert.equal(1 + fill(shared), capacity);
    assert.equal(shared.tryPopMany(Infinity).length, capacity);
  },
};

parentPort.on('message', async (order) => {
  shared = attach(order.handle);
  await jobs[order.job](order);
  shared.dispose();
  parentPort.postMessage(counts);
  for (const name of Object.keys(counts)) counts[name] = 0;
});
