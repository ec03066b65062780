import { inspect } from 'node:util';
import { Mutex, Queue } from 'dwcas';

const mutex = new Mutex();
let escaped: Queue;
{
  using queue = new Queue();
  using _guard = await mutex.lock();
  escaped = queue;
}
console.log(inspect(escaped), inspect(mutex));
