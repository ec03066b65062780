// One end of one contestant, on a thread of its own so that its code stays monomorphic.
import { parentPort, workerData } from 'node:worker_threads';
import { contestants } from './contestants.mjs';
import { workloads } from './workloads.mjs';

const { name, workload, role, channel } = workerData;
const { make, matches } = workloads[workload];
const end = contestants.find((contestant) => contestant.name === name).open(channel);

function check(item, n) {
  if (!matches(item, n)) throw new Error(`${name}: item ${n} is wrong`);
}

parentPort.on('message', async (count) => {
  await (role === 'send' ? end.send(count, make) : end.receive(count, check));
  parentPort.postMessage('done');
});
