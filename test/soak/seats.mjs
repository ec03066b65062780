// Fills every seat of one object, which takes too many threads for `npm test`.
import '../support/checks.mjs';
import assert from 'node:assert/strict';
import { Latch } from '../../dist/index.mjs';
import { eventually, fork } from '../support/processes.mjs';

const latch = new Latch({ scope: 'machine' });
const { handle } = latch;

async function crowdIn({ handle, say }) {
  const { once } = require('node:events');
  const { Worker } = require('node:worker_threads');
  const source = `const { workerData: [path, handle], parentPort } = require('node:worker_threads');
    try {
      require(path).Latch.from(handle);
      parentPort.on('message', () => {}).postMessage('seated');
    } catch (error) {
      parentPort.postMessage(error.code);
    }`;
  const options = { eval: true, workerData: [require.resolve('../../dist'), handle] };
  for (let seated = 0; ; seated++) {
    const [answer] = await once(new Worker(source, options), 'message');
    if (answer !== 'seated') return say([seated, answer]);
  }
}

// The two main threads have a seat each.
const crowd = fork(crowdIn, { handle });
assert.deepEqual(await crowd.said, [254, 'ERR_LIMIT_EXCEEDED']);
await crowd.terminate();
await eventually(() => fork(({ shared }) => shared.signal(), { handle }).result);
await latch.wait();
console.log('The 257th thread was refused, and the seats of the dead came back');
