// A sweeper under a CPU quota is paused again and again. It may be taken for stopped at first, but must
// then be given the time to finish. It needs a build with DWCAS_TESTING.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { Latch, SharedMap } from '../../dist/index.mjs';
import { machine } from '../conformance/subjects.mjs';
import { fork } from '../support/processes.mjs';

const { binary } = createRequire(import.meta.url)('../../dist/bridge/binary.js');

const map = new SharedMap({ ...machine, maxBytes: 2 ** 27 });
for (let key = 0; key < 500_000; key++) map.set(key, key);

function stayInCalls({ shared, say }) {
  const big = new Uint8Array(2 ** 20);
  for (say(shared.set('big', big).size); ; ) shared.set('big', big);
}

// Attaching recovers, so as a rule this process is the sweeper.
function attachOnSignal({ shared, SharedMap, table, say }) {
  say();
  shared.waitSync();
  SharedMap.from(table);
}

// What a quota of a twentieth of a core does.
async function throttle({ pid, say }) {
  const sleep = require('node:timers/promises').setTimeout;
  for (say(); ; ) {
    try {
      process.kill(pid, 'SIGSTOP');
      await sleep(95);
      process.kill(pid, 'SIGCONT');
    } catch {
      return;
    }
    await sleep(5);
  }
}

async function callOffsInOneRecovery() {
  const go = new Latch(machine);
  const victim = fork(stayInCalls, { handle: map.handle });
  const sweeper = fork(attachOnSignal, { handle: go.handle, table: map.handle });
  await Promise.all([victim.said, sweeper.said]);
  const quota = fork(throttle, { pid: sweeper.pid });
  await quota.said;
  const before = binary.paths().SweepCalledOff;
  await victim.terminate();
  go.signal();
  let ended = false;
  quota.result.then(() => {
    ended = true;
  });
  for (; !ended; await sleep(1)) assert.equal(map.get(7), 7);
  await sweeper.result;
  go.dispose();
  return binary.paths().SweepCalledOff - before;
}

let callOffs = 0;
for (let tries = 0; callOffs === 0; tries++) {
  assert.ok(tries < 40, 'The throttled process never swept');
  callOffs = await callOffsInOneRecovery();
}
// The third wait is for 480 ms, and the fourth for nearly 2 s.
assert.ok(callOffs <= 3, `A sweep was called off ${callOffs} times`);
console.log(`A throttled sweep was called off ${callOffs} times`);
