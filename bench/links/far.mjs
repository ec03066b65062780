// The far side of a link. It sends back each item, or else the sum of the ids up to a negative one.
import { parentPort } from 'node:worker_threads';
import { links } from './links.mjs';

const { index, place, echoes } = JSON.parse(process.argv[2]);
const { send, receive } = await links[index].open(place, false, process);
let [sum, latest] = [0, undefined];
const reply = () => latest;

if (parentPort) parentPort.postMessage('ready');
else process.send('ready');
await receive((item) => {
  if (!echoes && item.id >= 0) {
    sum += item.id;
  } else {
    [latest, sum] = [echoes ? item : { id: sum }, 0];
    send(1, reply);
  }
});
