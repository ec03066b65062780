// Attaches as many threads to one object as it allows, which takes too many threads for `npm test`.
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
      parentPort.on('message', () => {}).postMessage('attached');
    } catch (error) {
      parentPort.postMessage(error.code);
    }`;
  const options = { eval: true, workerData: [require.resolve('../../dist'), handle] };
  for (let attached = 0; ; attached++) {
    const [answer] = await once(new Worker(source, options), 'message');
    if (answer !== 'attached') return say([attached, answer]);
  }
}

// The two main threads have a id each.
const crowd = fork(crowdIn, { handle });
assert.deepEqual(await crowd.said, [254, 'ERR_LIMIT_EXCEEDED']);
await crowd.terminate();
await eventually(() => fork(({ shared }) => shared.signal(), { handle }).result);
await latch.wait();
console.log('The 257th thread was refused, and the ids of the dead came back');
